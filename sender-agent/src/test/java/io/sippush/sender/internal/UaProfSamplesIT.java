package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.sender.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Profiles that handset vendors published. */
class UaProfSamplesIT {
  private static final Path FOLDER = Path.of(System.getProperty("samples"), "uaprof");

  /**
   * Vendor, model, the first type; counts of types, charsets, encodings, languages and application
   * ids; two limits.
   */
  private static final Map<String, String> EXPECTED =
      Map.ofEntries(
          Map.entry(
              "benq-siemens-elc1",
              "BenQ-SIEMENS|ELC1|application/vnd.wap.wmlc|62 14 0 0 7|1400 -1"),
          Map.entry(
              "blackberry-9900",
              "Research In Motion Ltd.|BlackBerry 9900|application/vnd.wap.sic|4 7 0 0 0|1400 1"),
          Map.entry(
              "hp-ipaq510",
              "Hewlett-Packard|iPAQ 510 Voice Messenger|application/vnd.oma.drm.rights+wbxml|10 1 1 0 2|-1 -1"),
          Map.entry("huawei-u8500", "HUAWEI|U8500|text/plain|1 4 1 0 0|4096 1"),
          // Not well-formed, but only because a space comes before the XML declaration.
          Map.entry(
              "lenovo-e307-malformed",
              "Lenovo Mobile|E307|application/vnd.wap.wmlc|18 4 0 0 0|-1 -1"),
          Map.entry(
              "lg-g7100", "LG Electronics|LG-G7100|application/vnd.wap.wmlc|10 4 0 0 0|5000 -1"),
          Map.entry("lg-ls980", "LG|LS980|text/html|48 4 0 0 0|-1 -1"),
          Map.entry("motorola-a1000", "Motorola|A1000|text/html|75 3 0 0 0|-1 -1"),
          Map.entry("motorola-c155", "Motorola|MOT-C155|text/vnd.wap.si|11 2 1 0 0|8192 10"),
          Map.entry("nokia-225", "Nokia|225|application/vnd.oma.drm.rights+xml|8 4 2 0 1|1400 30"),
          Map.entry("panasonic-sa7", "Panasonic|SA7|text/vnd.wap.si|10 2 1 0 0|512 5"),
          Map.entry("samsung-sm-g130hn", "SAMSUNG|SM-G130HN|application/ogg|41 3 1 1 0|4096 -1"),
          Map.entry("siemens-mc60", "Siemens|MC60|application/vnd.wap.wmlc|29 1 0 0 3|-1 -1"),
          Map.entry(
              "sonyericsson-t68",
              "Sony Ericsson Mobile Communications|T68R501|application/vnd.wap.wmlc|23 4 0 0 0|3000 -1"));

  static Stream<String> files() {
    return Arrays.stream(FOLDER.toFile().list());
  }

  @ParameterizedTest
  @MethodSource("files")
  void profileGivesItsPushAttributes(String file) throws IOException {
    Profile profile = UaProf.parse(Files.readAllBytes(FOLDER.resolve(file)));
    String counts =
        Stream.of(
                profile.accept(),
                profile.acceptCharset(),
                profile.acceptEncoding(),
                profile.acceptLanguage(),
                profile.acceptAppId())
            .map(values -> Integer.toString(values.size()))
            .collect(Collectors.joining(" "));
    assertThat(
            String.join(
                "|",
                profile.vendor().orElseThrow(),
                profile.model().orElseThrow(),
                profile.accept().get(0),
                counts,
                profile.messageSize().orElse(-1) + " " + profile.maxPushRequests().orElse(-1)))
        .isEqualTo(EXPECTED.get(file.replace(".rdf", "")));
  }
}
