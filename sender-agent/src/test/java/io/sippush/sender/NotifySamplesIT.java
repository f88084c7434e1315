package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The reginfo documents of real cores, replayed in NOTIFY requests. */
class NotifySamplesIT extends SenderFixture {
  private static final Path FOLDER = Path.of(System.getProperty("samples"), "reginfo");

  /** State, aliases, and each terminal's instance. */
  private static final Map<String, String> EXPECTED =
      Map.of(
          "ella-notify-iphone-initial.sip",
              "REGISTERED [tel:+15550000003] [urn:gsma:imei:00000000-000005-0]",
          "kamailio-pua-reginfo-extra-attributes.xml", "REGISTERED [] [unnamed]",
          "kamailio-scscf-notify-tel-set.sip",
              "REGISTERED [sip:0015550100012] [urn:gsma:imei:00000000-000012-0]",
          "sprout-terminated-pub-gruu.xml", "ABSENT [] []",
          "vendor-core-notify-ipv6-repeated-ids.sip", "REGISTERED [tel:+1555555010500] [unnamed]");

  static Stream<String> files() {
    return Arrays.stream(FOLDER.toFile().list());
  }

  @ParameterizedTest
  @MethodSource("files")
  void notifyGivesThePresenceOfItsFirstIdentity(String file) throws IOException {
    String text = Files.readString(FOLDER.resolve(file), ISO_8859_1);
    String body = file.endsWith(".sip") ? text.split("\r?\n\r?\n", 2)[1] : text;
    String user = body.split("aor=\"", 2)[1].replaceFirst("(?s)\".*", "");
    sender.watch(Identity.of(user));

    assertThat(accept().send(body)).isEqualTo("200");

    Presence known = presence(user);
    assertThat(
            known.state()
                + " "
                + known.aliases().stream().filter(alias -> !alias.equals(known.user())).toList()
                + " "
                + known.terminals().stream()
                    .map(terminal -> terminal.instanceId().orElse("unnamed"))
                    .toList())
        .isEqualTo(EXPECTED.get(file));
  }
}
