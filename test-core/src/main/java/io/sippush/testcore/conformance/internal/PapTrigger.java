package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Trigger;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Plays a Push Initiator. */
public final class PapTrigger implements Trigger {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);
  private static final Pattern CODE = Pattern.compile("\\bcode\\s*=\\s*[\"'](\\d{4})");
  private static final String PROLOG =
      "<?xml version=\"1.0\"?>\r\n<!DOCTYPE pap PUBLIC \"-//WAPFORUM//DTD PAP 2.0//EN\" \"http://www.wapforum.org/DTD/pap_2.0.dtd\">\r\n";

  private final URI url;
  private final Map<String, String> authorization;

  public PapTrigger(URI given) {
    if (given.getHost() == null || !String.valueOf(given.getScheme()).matches("(?i)https?")) {
      throw new IllegalArgumentException(
          "the PAP URL must be like http://user:secret@127.0.0.1:8080/pap");
    }
    String user = given.getUserInfo();
    url =
        user == null
            ? given
            : URI.create(given.toString().replace(given.getRawUserInfo() + "@", ""));
    authorization =
        user == null
            ? Map.of()
            : Map.of(
                "Authorization",
                "Basic " + Base64.getEncoder().encodeToString(user.getBytes(UTF_8)));
  }

  @Override
  public void perform(Action action) throws IOException {
    if (action instanceof Action.Send send && send.files().size() == 1) {
      post("multipart/related; boundary=conformance; type=\"application/xml\"", submission(send));
    } else if (action instanceof Action.Cancel cancel) {
      post(
          "application/xml",
          PROLOG + "<pap><cancel-message push-id=\"" + pushId(cancel.id()) + "\"/></pap>");
    } else {
      throw new IOException("PAP can only submit one file, or cancel it");
    }
  }

  private static String pushId(String id) {
    return Text.markup(id) + "@conformance.invalid";
  }

  private String submission(Action.Send send) throws IOException {
    return String.join(
        "\r\n",
        "--conformance",
        "Content-Type: application/xml",
        "",
        PROLOG + "<pap><push-message push-id=\"" + pushId(send.id()) + "\">",
        "<address address-value=\"WAPPUSH="
            + URLEncoder.encode(send.to(), UTF_8)
            + "/TYPE=URI@"
            + url.getHost()
            + "\"/>",
        "<quality-of-service delivery-method=\""
            + (send.session() ? "confirmed" : "unconfirmed")
            + "\"/>",
        "</push-message></pap>",
        "--conformance",
        "Content-Type: " + send.type(),
        "X-Wap-Application-Id: "
            + (send.resource().contains(":") ? "" : "x-wap-application:")
            + send.resource(),
        "Cache-Control: no-transform",
        "",
        Files.readString(send.files().get(0), ISO_8859_1),
        "--conformance--",
        "");
  }

  private void post(String type, String body) throws IOException {
    Map<String, String> headers = new HashMap<>(authorization);
    headers.put("Content-Type", type);
    Web.Page answer;
    try {
      answer = Web.call(url, headers, Optional.of(body), TIMEOUT);
    } catch (IOException e) {
      throw new IOException("cannot post to " + url + ": " + e.getMessage(), e);
    }
    Matcher code = CODE.matcher(answer.body());
    if (answer.status() / 100 != 2 || !code.find() || !code.group(1).startsWith("1")) {
      throw new IOException(
          url
              + " answered HTTP "
              + answer.status()
              + ": "
              + answer.body().replaceFirst("(?s)^.*?(?=<pap\\b)", "").replaceAll("\\s+", " "));
    }
  }
}
