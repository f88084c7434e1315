package io.sippush.internal.server.http;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.store.ContentIntake;
import io.sippush.internal.server.config.Config;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * Routes the requests of one listener, and checks who makes them before any body is read.
 *
 * <p>The network thread reads and screens a small submission, and answers when it is on disk. All
 * else runs on a worker.
 */
public final class Door extends Handler.Abstract.NonBlocking {
  /** Large or chunked bodies being read at once. Each holds a thread. */
  static final int MAX_UPLOADS = 512;

  private final List<Route> routes;
  private final Gate gate;
  private final Semaphore uploads = new Semaphore(MAX_UPLOADS);

  public Door(List<Route> routes, Gate gate) {
    this.routes = List.copyOf(routes);
    this.gate = gate;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    Call call = new Call(request, response, callback);
    call.attempt(() -> route(call, request));
    return true;
  }

  private void route(Call call, Request request) throws IOException {
    String path = requireNonNullElse(request.getHttpURI().getPath(), "");
    String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
    String allowed = "";
    for (Route route : routes) {
      String subject = route.match(path);
      if (subject != null && route.method().equals(method)) {
        call.bind(subject);
        enter(route, call, request);
        return;
      } else if (subject != null) {
        allowed += (allowed.isEmpty() ? "" : ", ") + route.method();
      }
    }
    if (allowed.isEmpty()) {
      call.problem(Problem.of(404, "This listener has nothing at that path."));
    } else {
      call.setHeader(HttpHeader.ALLOW.asString(), allowed)
          .problem(Problem.of(405, "This path takes " + allowed + "."));
    }
  }

  private void enter(Route route, Call call, Request request) throws IOException {
    if (route.kind() == Route.Kind.PUBLIC) {
      route.endpoint().serve(call);
      return;
    }
    Config.Login login = Gate.loginOf(call, route);
    long length = request.getLength();
    if (route.kind() == Route.Kind.SUBMISSION
        && length >= 0
        && length <= ContentIntake.MAX_INLINE
        && gate.isQuick(login)) {
      admit(route, call, gate.admitQuick(login, call.source()));
      gather(request, new byte[(int) length], 0, route, call);
    } else {
      call.offload(
          () -> {
            admit(route, call, gate.admit(login, call.source()));
            stream(route, call);
          });
    }
  }

  private static void admit(Route route, Call call, Initiator caller) {
    call.admit(caller);
    if (route.parameters() != null) {
      call.query().allowOnly(route.parameters());
    }
  }

  private static void gather(Request request, byte[] body, int from, Route route, Call call)
      throws IOException {
    int filled = from;
    for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
      if (Content.Chunk.isFailure(chunk)) {
        throw Reason.BAD_REQUEST.at("body", "The body ended before its Content-Length.");
      }
      filled += chunk.get(body, filled, body.length - filled);
      boolean last = chunk.isLast();
      chunk.release();
      if (last) {
        call.bodyIs(body);
        route.endpoint().serve(call);
        return;
      }
    }
    int next = filled;
    request.demand(() -> call.attempt(() -> gather(request, body, next, route, call)));
  }

  private void stream(Route route, Call call) throws IOException {
    if (!call.hasBody()) {
      route.endpoint().serve(call);
      return;
    }
    if (!uploads.tryAcquire()) {
      throw Reason.OVERLOADED.retryAfter(
          Duration.ofSeconds(1), MAX_UPLOADS + " uploads are under way already.");
    }
    try {
      route.endpoint().serve(call);
    } finally {
      uploads.release();
    }
  }
}
