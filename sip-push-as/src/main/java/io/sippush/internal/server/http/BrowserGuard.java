package io.sippush.internal.server.http;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Keeps the pages of other sites from using the admin listener through an operator's browser. */
public final class BrowserGuard extends Handler.Wrapper {
  /** Names that nobody else's DNS can point at us. */
  private static final Pattern FIXED = Pattern.compile("localhost|\\d+(\\.\\d+){3}|\\[.*]");

  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:;"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private final Set<String> hosts;

  public BrowserGuard(Handler handler, Set<String> hosts) {
    super(handler);
    this.hosts = Set.copyOf(hosts);
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    response
        .getHeaders()
        .put("Content-Security-Policy", POLICY)
        .put("X-Content-Type-Options", "nosniff")
        .put("Referrer-Policy", "same-origin")
        .put("Cache-Control", "no-store");
    String refusal;
    if (!isOurName(request)) {
      refusal = "This listener is not known by that name. Add it to admin.hosts.";
    } else if (isForged(request)) {
      refusal = "A page of another site may not change anything here.";
    } else {
      return super.handle(request, response, callback);
    }
    new Call(request, response, callback).problem(Problem.of(403, refusal));
    return true;
  }

  /** DNS rebinding. Under TLS the browser has checked the name, and probes use any name. */
  private boolean isOurName(Request request) {
    String host = Request.getServerName(request).toLowerCase(Locale.ROOT);
    return FIXED.matcher(host).matches()
        || hosts.contains(host)
        || request.getConnectionMetaData().isSecure()
        || requireNonNullElse(request.getHttpURI().getPath(), "").matches("/health/\\w+");
  }

  /** Browsers say where a request comes from; other clients send neither field. */
  private static boolean isForged(Request request) {
    if (request.getMethod().equals("GET") || request.getMethod().equals("HEAD")) {
      return false;
    }
    HttpFields fields = request.getHeaders();
    String site = fields.get("Sec-Fetch-Site");
    String origin = fields.get("Origin");
    return site != null
        ? !site.equals("same-origin")
        : origin != null
            && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(fields.get("Host"));
  }
}
