package io.sippush.internal.bearers.ip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.wap.ApplicationId;
import io.sippush.internal.wap.TransformationException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import org.eclipse.jetty.client.BytesRequestContent;
import org.eclipse.jetty.client.CompletableResponseListener;
import org.eclipse.jetty.client.ContentResponse;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/** One attempt over OTA-HTTP: OPTIONS for the terminal's capabilities, then POST. */
final class HttpPush {

  private static final String CPI_TAG = "X-Wap-CPITag";
  private static final Pattern STATUS = Pattern.compile("\\s*(\\d{3})\\b.*");

  /** The values of X-Wap-Push-Status that refuse for good. 237, "short of resources", does not. */
  private static final Set<Integer> ABORTS = Set.of(234, 235, 236, 238);

  private final HttpClient client;
  private final Parcel parcel;
  private final ApplicationId application;
  private final Lease lease;
  private final URI uri;
  private final Duration timeout;
  private final Outcomes outcomes;
  private volatile @Nullable Request current;
  private volatile boolean cancelled;
  private volatile boolean posted;

  HttpPush(HttpClient client, Parcel parcel, Lease lease, int port, Duration timeout)
      throws TransformationException {
    application = Parcels.application(parcel);
    this.client = client;
    this.parcel = parcel;
    this.lease = lease;
    this.timeout = timeout;
    uri = URI.create("http://" + lease.host() + ":" + port + "/wappush");
    outcomes = new Outcomes(Via.HTTP, lease.host(), "post", "");
  }

  CompletableFuture<Report> start() {
    return exchange(request("OPTIONS"))
        .thenComposeAsync(this::post, client.getExecutor())
        .exceptionally(failure -> broken());
  }

  void cancel() {
    cancelled = true;
    Request request = current;
    if (request != null) {
      request.abort(new IOException("broken off"));
    }
  }

  private Request request(String method) {
    return client
        .newRequest(uri)
        .method(method)
        .timeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
        .headers(headers -> headers.put("X-Wap-Push-OTA-Version", "1.0"))
        // By now there is a connection, and making one can outlast a lease.
        .onRequestBegin(
            request -> {
              if (cancelled || !lease.held().getAsBoolean()) {
                request.abort(new IOException("not to be sent"));
              } else {
                posted = method.equals("POST");
              }
            });
  }

  private CompletableFuture<ContentResponse> exchange(Request request) {
    current = request;
    return new CompletableResponseListener(request, HttpBearer.MAX_BYTES).send();
  }

  private CompletableFuture<Report> post(ContentResponse registration) {
    int status = pushStatus(registration);
    if (registration.getStatus() / 100 != 2 || (status != 500 && status != 501)) {
      return completedFuture(outcomes.unreachable("OPTIONS got " + describe(registration)));
    }
    HttpFields capabilities = registration.getHeaders();
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    headers.putAll(parcel.options().headers());
    byte[] body;
    try {
      body = encoded(headers, capabilities.getCSV("X-Wap-Push-Accept-Encoding", false));
    } catch (IOException e) {
      return completedFuture(outcomes.failed("the stored content cannot be read", false));
    }
    long limit = sizeLimit(capabilities);
    if (limit > 0 && body.length > limit) {
      return completedFuture(
          outcomes.refused(State.UNDELIVERABLE, "the terminal takes at most " + limit + " bytes"));
    }
    Request post =
        request("POST")
            .body(new BytesRequestContent("application/http", head(headers, body.length), body))
            .headers(
                fields -> {
                  fields.put("Connection", "close").put(CPI_TAG, capabilities.get(CPI_TAG));
                  if (parcel.method() == DeliveryMethod.CONFIRMED_WITH_RESPONSE) {
                    fields.put("X-Wap-Push-Info", "response");
                  }
                });
    return exchange(post).thenApply(this::read);
  }

  /**
   * The content, deflated where that is allowed and helps (PPG 5.1.2.1.1.2). Revises the headers.
   */
  private byte[] encoded(Map<String, String> headers, List<String> accepted) throws IOException {
    byte[] content;
    try (InputStream in =
        parcel.content() instanceof Content.Large large
            ? large.open()
            : new ByteArrayInputStream(Parcels.inline(parcel).orElseThrow())) {
      content = in.readAllBytes();
    }
    if (parcel.options().noTransform()
        || headers.containsKey("Content-Encoding")
        || accepted.stream()
            .noneMatch(coding -> coding.matches("(?i)deflate(?!;q=0[.0]*$)(;.*)?"))) {
      return content;
    }
    ByteArrayOutputStream deflated = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(deflated)) {
      out.write(content);
    }
    if (deflated.size() >= content.length) {
      return content;
    }
    headers.put("Content-Encoding", "deflate");
    headers.remove("Content-MD5");
    return deflated.toByteArray();
  }

  /** The body of the POST is a whole HTTP response, and this is its head. */
  private byte[] head(Map<String, String> headers, int length) {
    headers.put("Content-Type", parcel.contentType());
    headers.put("Content-Length", Integer.toString(length));
    headers.put(
        "X-Wap-Application-Id",
        application.code().isPresent()
            ? Long.toHexString(application.code().getAsLong())
            : application.toString());
    StringBuilder head = new StringBuilder("HTTP/1.1 200 OK\r\n");
    headers.forEach((name, value) -> head.append(name).append(": ").append(value).append("\r\n"));
    return head.append("\r\n").toString().getBytes(UTF_8);
  }

  /** A terminal answers 2xx to acceptance and refusal alike (PPG 5.1.2.2.5.2). */
  private Report read(ContentResponse response) {
    int status = pushStatus(response);
    boolean success = response.getStatus() / 100 == 2;
    if (success && (status == 400 || status == 401)) {
      String type =
          requireNonNullElse(response.getHeaders().get("Content-Type"), "application/octet-stream");
      return outcomes.delivered(
          parcel.method().isConfirmed() ? Evidence.CONFIRMED : Evidence.TERMINAL,
          response.getContent().length == 0 ? null : new Reply(type, response.getContent()));
    }
    return ABORTS.contains(status)
        ? outcomes.refused(State.ABORTED, describe(response))
        : outcomes.failed(describe(response), success && status == 0);
  }

  private Report broken() {
    if (posted || cancelled) {
      return outcomes.failed(
          cancelled ? "the attempt was broken off" : "the POST got no usable answer", posted);
    }
    return outcomes.unreachable(
        lease.held().getAsBoolean() ? "the terminal does not answer HTTP" : Lease.LOST);
  }

  /** 0 if the terminal does not say. */
  private static long sizeLimit(HttpFields capabilities) {
    return Stream.of("X-Wap-Push-MsgSize", "X-Wap-Push-MaxMsgSize")
        .flatMap(name -> capabilities.getValuesList(name).stream())
        .filter(value -> value.matches("\\d{1,18}"))
        .mapToLong(Long::parseLong)
        .findFirst()
        .orElse(0);
  }

  /** 0 if there is none. */
  private static int pushStatus(ContentResponse response) {
    Matcher status =
        STATUS.matcher(requireNonNullElse(response.getHeaders().get("X-Wap-Push-Status"), ""));
    return status.matches() ? Integer.parseInt(status.group(1)) : 0;
  }

  private static String describe(ContentResponse response) {
    int status = pushStatus(response);
    return "HTTP "
        + response.getStatus()
        + (status == 0 ? " without X-Wap-Push-Status" : " with X-Wap-Push-Status " + status);
  }
}
