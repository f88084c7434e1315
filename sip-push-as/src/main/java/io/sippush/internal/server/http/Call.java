package io.sippush.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.server.text.Words;
import java.io.BufferedWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request and its answer. One thread uses it at a time, and answering never blocks. */
public final class Call {
  private static final Logger LOG = LoggerFactory.getLogger(Call.class);

  /** Many clients read no answer until they have sent all. So much of a refused body is let by. */
  private static final long MAX_DISCARDED = 16 * 1024 * 1024;

  /** Made once, since it is needed when there is least time. */
  private static final Refusal SWAMPED =
      Reason.OVERLOADED
          .retryAfter(Duration.ofSeconds(1), "The server gets more requests than it can read.")
          .refusal();

  private static final byte[] SWAMPED_PROBLEM = bytes(Problem.of(SWAMPED));

  private final Request request;
  private final Response response;
  private final Callback callback;
  private String subject = "";
  private @Nullable Query query;
  private @Nullable Initiator caller;
  private byte @Nullable [] wholeBody;

  /** A step of a call, which may throw {@link RefusedException}. */
  @FunctionalInterface
  public interface Step {
    void run() throws IOException;
  }

  /** Writes a long answer. */
  @FunctionalInterface
  public interface Export {
    void writeTo(Writer out) throws IOException;
  }

  Call(Request request, Response response, Callback callback) {
    this.request = request;
    this.response = response;
    this.callback = callback;
  }

  void bind(String segment) {
    subject = Query.decode("path", segment.replace("+", "%2B"));
  }

  void admit(Initiator initiator) {
    caller = initiator;
  }

  void bodyIs(byte[] bytes) {
    wholeBody = bytes;
  }

  InetAddress source() {
    return ((InetSocketAddress) request.getConnectionMetaData().getRemoteSocketAddress())
        .getAddress();
  }

  public Initiator caller() {
    return requireNonNull(caller);
  }

  /** The variable segment of the path. */
  public String subject() {
    return subject;
  }

  public Query query() {
    if (query == null) {
      query = new Query(request.getHttpURI().getQuery());
    }
    return query;
  }

  public @Nullable String header(String name) {
    return request.getHeaders().get(name);
  }

  public void eachHeader(BiConsumer<String, String> visitor) {
    request.getHeaders().forEach(field -> visitor.accept(field.getName(), field.getValue()));
  }

  public boolean hasBody() {
    return request.getLength() > 0 || request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING);
  }

  /** Refuses a body by its Content-Length, before any of it is read. */
  public void limitBody(long maxBytes) {
    if (request.getLength() > maxBytes) {
      throw Reason.TOO_LARGE.at("body", "The body is over " + maxBytes + " bytes.");
    }
  }

  /** The body, to be read once. */
  public InputStream stream() {
    return wholeBody == null
        ? Content.Source.asInputStream(request)
        : new ByteArrayInputStream(wholeBody);
  }

  /** As {@link #stream}, without a copy if it is in memory. */
  public Body body() {
    return wholeBody == null ? new Body.Streamed(stream()) : new Body.Bytes(wholeBody);
  }

  /** Runs a step here. Whatever it throws becomes the answer. */
  public void attempt(Step step) {
    try {
      step.run();
    } catch (RefusedException e) {
      refuse(e.refusal());
    } catch (StoreException e) {
      LOG.debug("The store failed under a request", e);
      refuse(
          Reason.UNAVAILABLE
              .retryAfter(Duration.ofSeconds(5), "The server cannot use its store.")
              .refusal());
    } catch (IOException e) {
      refuse(
          Reason.BAD_REQUEST
              .at("body", "The body cannot be read: " + Words.cause(e) + ".")
              .refusal());
    } catch (RuntimeException | Error e) {
      LOG.error("A {} request failed through a fault of the server", request.getMethod(), e);
      if (response.isCommitted()) {
        callback.failed(e);
      } else {
        problem(Problem.of(500, "The server failed. Its log has the cause."));
      }
    }
  }

  /** Only a small submission is served where it must not block. */
  public boolean isOnNetworkThread() {
    return wholeBody != null;
  }

  /** Runs a step that may block on a worker. */
  public void offload(Step step) {
    try {
      request.getComponents().getExecutor().execute(() -> attempt(step));
    } catch (RejectedExecutionException e) {
      refuse(
          Reason.UNAVAILABLE
              .retryAfter(Duration.ofSeconds(5), "The server is stopping.")
              .refusal());
    }
  }

  /** Goes on when the gateway has answered, on the network thread. */
  public <T> void then(CompletableFuture<T> answer, Consumer<T> next) {
    answer.whenComplete(
        (value, failure) -> connector().post(() -> attempt(() -> next.accept(answer.join()))));
  }

  /**
   * While the listener is swamped, refuses all that is not urgent and would have to wait: waiting
   * costs more than sending.
   */
  @SuppressWarnings("ThreadPriorityCheck") // Only speed depends on the yield.
  public void requireRoom(Priority priority, Gateway gateway) {
    if (isOnNetworkThread()
        && connector().rounds.isSwampedWithOneMore()
        && caller().capped(priority) != Priority.HIGH
        && gateway.isBehind(caller())) {
      // There is always another request to refuse, so let the threads that store and send go first.
      Thread.yield();
      throw new RefusedException(SWAMPED);
    }
  }

  private NetworkConnector connector() {
    return (NetworkConnector) request.getConnectionMetaData().getConnector();
  }

  public Call setHeader(String name, String value) {
    response.getHeaders().put(name, value);
    return this;
  }

  /** Says when to try again, if time may cure the refusal. */
  public Call retryAfter(Refusal refusal) {
    refusal
        .retryAfter()
        .ifPresent(wait -> setHeader("Retry-After", Long.toString(Math.max(1, wait.toSeconds()))));
    return this;
  }

  private void refuse(Refusal refusal) {
    if (response.isCommitted()) {
      callback.failed(new IOException(refusal.message()));
      return;
    }
    if (refusal.reason() == Reason.UNAUTHENTICATED) {
      setHeader("WWW-Authenticate", "Basic realm=\"sip-push\", charset=\"UTF-8\"");
    }
    retryAfter(refusal)
        .send(
            refusal.reason().httpStatus(),
            Problem.TYPE,
            refusal.equals(SWAMPED) ? SWAMPED_PROBLEM : bytes(Problem.of(refusal)));
  }

  public void problem(ObjectNode problem) {
    send(problem.path("status").asInt(), Problem.TYPE, bytes(problem));
  }

  private static byte[] bytes(JsonNode json) {
    return (json + "\n").getBytes(UTF_8);
  }

  public void json(int status, JsonNode json) {
    send(status, "application/json", bytes(json));
  }

  public void noContent() {
    finish(204, new byte[0]);
  }

  public void send(int status, String contentType, byte[] body) {
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, contentType);
    finish(status, body);
  }

  /** Streams an answer, and blocks. If it fails half way, the client sees it cut short. */
  public void export(String contentType, Export export) throws IOException {
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, contentType);
    Writer out =
        new BufferedWriter(new OutputStreamWriter(Content.Sink.asOutputStream(response), UTF_8));
    export.writeTo(out);
    out.close();
    callback.succeeded();
  }

  private void finish(int status, byte[] body) {
    response.setStatus(status);
    Callback then = callback;
    if (wholeBody == null && hasBody()) {
      long read = Request.getContentBytesRead(request);
      boolean neverAskedFor = read <= 0 && request.getHeaders().contains(HttpHeader.EXPECT);
      if (neverAskedFor || request.getLength() - read > MAX_DISCARDED) {
        response.getHeaders().put(HttpHeader.CONNECTION, "close");
      } else {
        then = Callback.from(() -> discard(read + MAX_DISCARDED), callback::failed);
      }
    }
    response.write(true, ByteBuffer.wrap(body), then);
  }

  private void discard(long limit) {
    for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
      boolean over = chunk.isLast() || Content.Chunk.isFailure(chunk);
      chunk.release();
      if (over || Request.getContentBytesRead(request) > limit) {
        callback.succeeded();
        return;
      }
    }
    request.demand(() -> discard(limit));
  }
}
