package io.sippush.gruu.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Documents that real notifiers wrote. */
class ReginfoSamplesIT {
  private static final Map<String, String> EXPECTED =
      Map.of(
          "ella-notify-iphone-initial.sip",
          "v0 sip:15550000003@ims.mnc001.mcc001.3gppnetwork.org active [active sip:10.46.0.19:54286 3600 imei mmtel] tel:+15550000003 active [active sip:10.46.0.19:54286 3600 imei mmtel]",
          "kamailio-pua-reginfo-extra-attributes.xml",
          "v0 sip:15555550108000@192.0.2.1 active [active sip:15555550108000@192.0.2.4:35315;transport=TLS;ob 300]",
          "kamailio-scscf-notify-tel-set.sip",
          "v2 tel:0015550100012 active [active sip:192.168.101.2:5060;alias=192.168.101.2~5060~1 600000 imei mmtel] sip:0015550100012 active [active sip:192.168.101.2:5060;alias=192.168.101.2~5060~1 600000 imei mmtel]",
          "sprout-terminated-pub-gruu.xml",
          "v0 sip:+1555550107@ims.clearwater.test gone [gone sip:quaff@172.18.12.64:46079;transport=TCP;ob sip:+1555550107@ims.clearwater.test;gr=urn:uuid:e123d008-44f5-5b24-9993-2b63d43f625d]",
          "vendor-core-notify-ipv6-repeated-ids.sip",
          "v0 sip:+1555555010500@xx.ims.mnc000.mcc123.3gppnetwork.org active [active sip:001010000000016@[2001:db8:84e3:3603:0000:0000:0000:0001]:1388] tel:+1555555010500 active [active sip:001010000000016@[2001:db8:84e3:3603:0000:0000:0000:0001]:1388]");

  @Test
  void everySampleGivesItsValues() throws IOException {
    Map<String, String> found = new HashMap<>();
    try (Stream<Path> files = Files.list(Path.of(System.getProperty("samples"), "reginfo"))) {
      for (Path file : files.toList()) {
        String text = Files.readString(file);
        found.put(
            file.getFileName().toString(),
            summary(Reginfo.parse(text.substring(text.indexOf("<?xml")).getBytes(UTF_8))));
      }
    }
    assertThat(found).containsExactlyInAnyOrderEntriesOf(EXPECTED);
  }

  private static String summary(Reginfo reginfo) {
    StringBuilder text = new StringBuilder("v" + reginfo.version());
    for (Reginfo.Registration registration : reginfo.registrations()) {
      text.append(' ')
          .append(registration.aor())
          .append(registration.active() ? " active" : " gone");
      for (Reginfo.Contact contact : registration.contacts()) {
        Binding binding = contact.binding();
        text.append(contact.active() ? " [active " : " [gone ").append(binding.uri());
        binding.expires().ifPresent(expires -> text.append(' ').append(expires.toSeconds()));
        binding.instance().ifPresent(id -> text.append(' ').append(id.urn().split(":")[2]));
        binding
            .features()
            .icsis()
            .forEach(icsi -> text.append(icsi.replace("urn:urn-7:3gpp-service.ims.icsi.", " ")));
        binding.gruu().ifPresent(gruu -> text.append(' ').append(gruu));
        text.append(']');
      }
    }
    return text.toString();
  }
}
