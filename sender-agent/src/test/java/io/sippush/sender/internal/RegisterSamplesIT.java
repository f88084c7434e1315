package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.RequestAuthorship;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.presence.PresenceNews.EnclosedRegister;
import io.sippush.sender.internal.presence.PresenceNews.ThirdPartyRegister;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Messages of real IMS cores and handsets, read as third-party REGISTER or as the message that one
 * encloses.
 */
class RegisterSamplesIT {
  private static final Path FOLDER = Path.of(System.getProperty("samples"), "register");
  private static final String HOME = "@ims.mnc001.mcc001.3gppnetwork.org";
  private static final String TABLET =
      "sip:192.168.101.5:6300;alias=192.168.101.5~6301~2 urn:gsma:imei:00000000-000011-0 ";
  private static final String ALIASES = "[tel:0015550100011, sip:0015550100011]";

  /** Associated identities, and each binding's address, instance and seconds. */
  private static final Map<String, String> EXPECTED =
      Map.of(
          "google-rcs-register-200.sip",
              "[tel:+15555550101] [sip:+15555550101@203.0.113.4:20000;transport=tls urn:gsma:imei:00000000-000014-0 2997]",
          "kamailio-scscf-register-200.sip", ALIASES + " [" + TABLET + "3240]",
          "reconstructed-3pr-kamailio-message-sip.sip",
              "[sip:0015550100011, tel:0015550100011] [" + TABLET + "3600]",
          // Its first P-Associated-URI has two URIs inside one pair of brackets.
          "reconstructed-3pr-kamailio-service-info-bad-pau.sip",
              "[sip:5550100015" + HOME + ", tel:5550100015, sip:001010000000015" + HOME + "] []",
          "reconstructed-3pr-sprout-multipart.sip", ALIASES + " [" + TABLET + "3240]",
          "ue-iphone11-register.sip",
              "[] [sip:10.46.0.16:5060 urn:gsma:imei:00000000-000004-0 600000]",
          "ue-samsung-tablet-invite-accept-contact.sip",
              "[] [sip:0015550100013@192.168.101.3:6400 urn:gsma:imei:00000000-000013-0 -1]",
          "ue-samsung-tablet-register-at-scscf.sip", "[] [" + TABLET + "3600]");

  static Stream<String> files() {
    return Arrays.stream(FOLDER.toFile().list());
  }

  private static ThirdPartyRegister read(String file) throws Exception {
    byte[] bytes = Files.readAllBytes(FOLDER.resolve(file));
    SipRequest register =
        file.contains("3pr")
            ? (SipRequest) SipParser.parse(bytes)
            : SipRequest.initial(
                    "REGISTER", "sip:psa.test", "sip:scscf.test", "sip:bob@example.test")
                .withBody("message/sip", bytes);
    return (ThirdPartyRegister)
        new ThirdPartyRegisterReader(register)
            .news(register.to().identity().orElseThrow(), RequestAuthorship.TRUSTED_PEER)
            .orElseThrow();
  }

  @ParameterizedTest
  @MethodSource("files")
  void messageGivesItsIdentitiesAndBindings(String file) throws Exception {
    ThirdPartyRegister read = read(file);
    List<String> bindings =
        read
            .bindings()
            .or(() -> read.request().map(EnclosedRegister::contacts))
            .orElse(List.of())
            .stream()
            .map(
                binding ->
                    binding.uri()
                        + " "
                        + binding.instance().orElseThrow()
                        + " "
                        + binding.expires().map(Duration::toSeconds).orElse(-1L))
            .toList();
    assertThat(read.associated() + " " + bindings).isEqualTo(EXPECTED.get(file));
  }

  @ParameterizedTest
  @CsvSource({
    "kamailio-message-sip,001010000000011,3720,sip:scscf.ims.",
    "kamailio-service-info-bad-pau,001010000000015,600120,sip:scscf.ims.",
    "sprout-multipart,001010000000011,3240,sip:scscf.sprout.ims."
  })
  void thirdPartyRegisterGivesUserExpiryAndServer(
      String name, String user, long seconds, String scscf) throws Exception {
    ThirdPartyRegister read = read("reconstructed-3pr-" + name + ".sip");
    assertThat(read.identity()).hasToString("sip:" + user + HOME);
    assertThat(read.granted()).isEqualTo(seconds);
    assertThat(read.scscf().orElseThrow()).startsWith(scscf);
  }
}
