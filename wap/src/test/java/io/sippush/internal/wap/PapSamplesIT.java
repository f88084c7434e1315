package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Messages that other systems wrote. A file that is not listed here fails the test. */
class PapSamplesIT {
  private static final String RIM = "[WAPPUSH=alice%40example.com%3A7874/TYPE=USER@rim.net]";
  private static final String KANNEL =
      "1.0 push 9fjeo39jf084@pi.com [WAPPUSH=+15555550100/TYPE=PLMN@ppg.carrier.com]";
  private static final String NOT_PAP =
      "1.0 badmessage-response 2000 the control document's root is";

  private static Path folder() {
    return Path.of(System.getProperty("samples"), "pap");
  }

  static List<String> files() throws IOException {
    try (Stream<Path> files = Files.list(folder())) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  private static String sample(String name) throws IOException {
    return Files.readString(folder().resolve(name), ISO_8859_1);
  }

  @ParameterizedTest
  @MethodSource("files")
  void everySampleGetsTheRightAnswerAsARequest(String name) throws Exception {
    String expected =
        switch (name) {
          case "blackberry-docs-push-three-addresses.mime" ->
              "2.1 push-response 2000 push-message: the attribute 'ppg-notify-requested-to'";
          case "blackberry-push-response.xml",
              "xtt-badmessage-response.xml",
              "xtt-resultnotification-response.xml" ->
              "2.1 badmessage-response 2000 pap: the element";
          case "kannel-guide-push-malformed.xml" ->
              "1.0 badmessage-response 2000 the control document cannot be read as XML at line 12";
          case "kannel-guide-push-minimal.xml", "kannel-push-sms.xml" ->
              "1.0 push-response 2000 push-message: the content is missing";
          case "kannel-si.xml",
              "kannel-sl.xml",
              "libwbxml-si-001.xml",
              "libwbxml-si-003.xml",
              "libwbxml-si-024.xml",
              "libwbxml-sl-005.xml" ->
              NOT_PAP;
          case "nowsms-push-si.mime" ->
              "2.0 push 9fjeo39jf084@pi.com [wappush=15555550100/type=user@ppg.operator.com] text/vnd.wap.si <?xml";
          case "rim-cancel.xml" -> "2.0 cancel push-0001@example.com " + RIM;
          case "rim-statusquery.xml" -> "2.0 query push-0001@example.com " + RIM;
          case "rim-push.mime" ->
              "2.0 push push-0001@example.com " + RIM + " text/plain Hello, replacing none";
          case "rim-push-replace.mime" ->
              "2.0 push push-0002@example.com "
                  + RIM
                  + " text/plain Hello, replacing push-0001@example.com";
          default -> throw new AssertionError("no expectation for " + name);
        };
    assertThat(outcome(sample(name))).startsWith(expected);
  }

  @ParameterizedTest
  @CsvSource({"kannel-guide-push-minimal.xml, kannel-si.xml", "kannel-push-sms.xml, kannel-sl.xml"})
  void kannelsControlDocumentsCarryItsContent(String control, String content) throws Exception {
    assertThat(
            outcome(Requests.mime(sample(control), "Content-Type: a/b\r\n\r\n" + sample(content))))
        .isEqualTo(KANNEL + " a/b " + sample(content) + ", replacing none");
  }

  @Test
  void theBlackBerryExampleIsReadOnceItHasARealUrl() throws Exception {
    assertThat(
            outcome(
                sample("blackberry-docs-push-three-addresses.mime")
                    .replace("notify_url_path", "http://pi.test/")))
        .startsWith("2.1 push 999999999 [PIN00001, PIN00002, PIN00003] text/html Text or binary");
  }

  @ParameterizedTest
  @CsvSource({"xtt-resultnotification-response.xml, true", "xtt-badmessage-response.xml, false"})
  void answersToNotificationsAreRead(String name, boolean success) throws IOException {
    assertThat(
            PapReader.readNotificationResponse("application/xml", sample(name).getBytes(ISO_8859_1))
                .isSuccess())
        .isEqualTo(success);
  }

  private static String outcome(String body) throws Exception {
    String type =
        body.startsWith("--")
            ? "multipart/related; boundary=" + body.lines().findFirst().orElseThrow().substring(2)
            : "application/xml";
    try {
      PapRequest request = PapReader.read(type, Requests.bytes(body));
      return request.version().number() + " " + describe(request);
    } catch (PapException fault) {
      String answer = Requests.message(Requests.WRITER.refusal(fault, Requests.NOW)).getTagName();
      return "%s %s %d %s"
          .formatted(
              fault.version().number(), answer, fault.status().code().number(), fault.getMessage());
    }
  }

  private static String describe(PapRequest request) throws IOException {
    if (request instanceof PapRequest.Cancel cancel) {
      return "cancel " + cancel.pushId() + " " + texts(cancel.addresses());
    }
    if (request instanceof PapRequest.StatusQuery query) {
      return "query " + query.pushId() + " " + texts(query.addresses());
    }
    PapRequest.Push push = (PapRequest.Push) request;
    return "push %s %s %s %s, replacing %s"
        .formatted(
            push.pushId(),
            texts(push.addresses()),
            push.content().contentType(),
            Requests.content(push),
            push.replacePushId().orElse("none"));
  }

  private static List<String> texts(List<ClientAddress> addresses) {
    return addresses.stream().map(ClientAddress::text).toList();
  }
}
