package io.sippush.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.Tokens;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;

/** RFC 9457 problem details. */
public final class Problem {
  static final String TYPE = "application/problem+json";

  private Problem() {}

  static ObjectNode of(int status, String detail) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("type", "about:blank")
        .put("title", HttpStatus.getMessage(status))
        .put("status", status)
        .put("detail", detail);
  }

  public static ObjectNode of(Refusal refusal) {
    ObjectNode problem =
        of(refusal.reason().httpStatus(), refusal.message())
            .put("reason", Tokens.of(refusal.reason()));
    refusal.field().ifPresent(field -> problem.put("field", field));
    return problem;
  }

  /** For requests that Jetty refuses before a door sees them. */
  static boolean onJettyError(Request request, Response response, Callback callback) {
    int status = response.getStatus();
    String detail =
        status < 500 && request.getAttribute(ErrorHandler.ERROR_MESSAGE) instanceof String message
            ? message
            : "The request could not be served.";
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, TYPE);
    response.write(true, UTF_8.encode(of(status, detail) + "\n"), callback);
    return true;
  }
}
