package io.sippush.internal.server.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.internal.server.config.Config;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Writer;
import java.net.URI;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import javax.net.ssl.SSLException;
import org.eclipse.jetty.client.BufferingResponseListener;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.InputStreamResponseListener;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.client.Result;
import org.eclipse.jetty.util.component.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * Calls one listener as one user. Every method throws {@link ApiException} unless it gets a 2xx.
 */
public final class ApiClient implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MAX_ANSWER_BYTES = 256 * 1024 * 1024;
  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final Duration SLOWEST_POLL = Duration.ofMillis(500);

  /** A larger body waits until the server has said that it wants it. */
  private static final long SENT_UNASKED = 1024 * 1024;

  private final HttpClient http = new HttpClient();
  private final String base;
  private final String authorization;

  public ApiClient(URI url, Config.Login login) {
    this(url, login, ServerTrust.system());
  }

  public ApiClient(URI url, Config.Login login, ServerTrust trust) {
    http.setSslContextFactory(trust.factory);
    base = url.toString().replaceFirst("/+$", "");
    authorization =
        "Basic "
            + Base64.getEncoder()
                .encodeToString((login.name() + ":" + login.secret()).getBytes(UTF_8));
    http.setFollowRedirects(false);
    http.setConnectTimeout(5000);
    http.setIdleTimeout(PATIENCE.toMillis());
    http.setMaxRequestHeadersSize(64 * 1024);
    LifeCycle.start(http);
  }

  public JsonNode call(String method, Target target) {
    return call(method, target, null);
  }

  public JsonNode call(String method, Target target, @Nullable Upload upload) {
    // Buffered, since a stream is cut short when a refusal makes the client give up its upload.
    CompletableFuture<Result> over = new CompletableFuture<>();
    BufferingResponseListener listener =
        new BufferingResponseListener(MAX_ANSWER_BYTES) {
          @Override
          public void onComplete(Result result) {
            over.complete(result);
          }
        };
    request(method, target, upload).send(listener);
    Result result = over.join();
    if (result.getResponse().getStatus() >= 300) {
      throw refusal(result.getResponse(), listener.getContentAsInputStream());
    } else if (result.getResponseFailure() != null) {
      throw unreachable(result.getResponseFailure());
    }
    try {
      return JSON.readTree(listener.getContentAsInputStream());
    } catch (IOException e) {
      throw unreachable(e);
    }
  }

  public void download(Target target, Writer out) {
    InputStreamResponseListener listener = new InputStreamResponseListener();
    request("GET", target, null).send(listener);
    Response response = head(listener);
    try (InputStream body = listener.getInputStream()) {
      if (response.getStatus() / 100 != 2) {
        throw refusal(response, body);
      }
      new InputStreamReader(body, UTF_8).transferTo(out);
    } catch (IOException e) {
      throw unreachable(e);
    }
  }

  /** Asks for a push's status until it is as wanted or the time is up, and returns the last. */
  public JsonNode await(String id, Duration patience, Predicate<JsonNode> wanted) {
    long start = System.nanoTime();
    while (true) {
      JsonNode push = call("GET", new Target("/v1/pushes").slash(id));
      long waited = System.nanoTime() - start;
      if (wanted.test(push) || Duration.ofNanos(waited).compareTo(patience) >= 0) {
        return push;
      }
      LockSupport.parkNanos(Math.min(SLOWEST_POLL.toNanos(), 5_000_000 + waited / 4));
    }
  }

  private Request request(String method, Target target, @Nullable Upload upload) {
    Request request =
        http.newRequest(URI.create(base + target.text()))
            .method(method)
            .headers(fields -> fields.put("Authorization", authorization));
    if (upload != null) {
      AtomicLong sent = new AtomicLong();
      request
          .body(upload.content)
          .headers(fields -> upload.headers.forEach(fields::put))
          .onRequestContent(
              (same, bytes) -> upload.progress.accept(sent.addAndGet(bytes.remaining())));
      if (upload.size() < 0 || upload.size() > SENT_UNASKED) {
        request.headers(fields -> fields.put("Expect", "100-continue"));
      }
    }
    return request;
  }

  /** The idle time-out ends the wait. */
  private Response head(InputStreamResponseListener listener) {
    try {
      return listener.get(365, TimeUnit.DAYS);
    } catch (ExecutionException | TimeoutException e) {
      throw unreachable(requireNonNullElse(e.getCause(), e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw unreachable(e);
    }
  }

  private static ApiException refusal(Response response, InputStream body) {
    String detail;
    try {
      detail =
          JSON.readTree(body.readNBytes(1024 * 1024)).path("detail").asText(response.getReason());
    } catch (IOException e) {
      detail = response.getReason();
    }
    return new ApiException(
        response.getStatus(), "the server answered " + response.getStatus() + ": " + detail, null);
  }

  private ApiException unreachable(Throwable cause) {
    String why =
        cause instanceof JsonProcessingException
            ? "what answers is not sip-push"
            : requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName());
    String remedy =
        cause instanceof SSLException
            ? "Give its configuration with --config, or its authority with --trust"
            : "Start it with: sip-push serve";
    return new ApiException(
        0, "cannot reach the server at " + base + " (" + why + "). " + remedy, cause);
  }

  @Override
  public void close() {
    LifeCycle.stop(http);
  }
}
