package io.sippush.gruu.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReginfoTest {
  private static final String PARTIAL =
      """
      <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" xmlns:gr="urn:ietf:params:xml:ns:gruinfo"
          version="7" state="partial">
        <registration aor="mailto:zoë@example.test" id="m" state="active"/>
        <registration aor="sip:bob@example.test" id="r" state="active">
          <contact id="c" state="active" event="refreshed" expires="99999999999">
            <uri> sip:bob@192.0.2.4 </uri>
            <extension><uri>sip:other@192.0.2.5</uri></extension>
            <unknown-param name="+sip.instance"> "&lt;urn:uuid: 0A&gt;" </unknown-param>
            <unknown-param name="+g.oma.pusheventapp">"wml.ua,mms.ua"
            </unknown-param>
            <gr:pub-gruu uri=" sip:bob@example.test;gr=urn:
                uuid:0a"/>
            <gr:temp-gruu uri="sip:t1@example.test;gr" first-cseq="1"/>
          </contact>
        </registration>
      </reginfo>
      """;

  @Test
  void theSlipsOfAppendixBAreRead() {
    Reginfo reginfo = Reginfo.parse(PARTIAL.getBytes(UTF_8));

    assertThat(reginfo.version()).isEqualTo(7);
    assertThat(reginfo.full()).isFalse();
    assertThat(reginfo.registrations()).hasSize(1);
    Binding binding = reginfo.registrations().get(0).contacts().get(0).binding();
    assertThat(binding.uri()).isEqualTo("sip:bob@192.0.2.4");
    assertThat(binding.instance()).contains(new InstanceId("urn:uuid:0a"));
    assertThat(binding.gruu()).contains(Gruu.of("sip:bob@example.test;gr=urn:uuid:0a"));
    assertThat(binding.temporaryGruu()).contains(Gruu.of("sip:t1@example.test;gr"));
    assertThat(binding.expires()).contains(Duration.ofSeconds(4294967295L));
    assertThat(binding.features().pushResources())
        .containsExactly(PushResource.of("wml.ua"), PushResource.of("mms.ua"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16", "ISO-8859-1", "UTF-8"})
  void theDeclaredEncodingIsHonoured(String encoding) {
    String declared =
        "<?xml version='1.0' encoding='" + encoding + "'?>" + PARTIAL.replace("\n", "\r\n");
    assertThat(Reginfo.parse(declared.getBytes(Charset.forName(encoding))))
        .isEqualTo(Reginfo.parse(PARTIAL.getBytes(UTF_8)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          <presence/>                                           | root element
          <reginfo><registration state="active"/></reginfo>     | no aor attribute
          <reginfo><registration                                | Unexpected
          """)
  void aBrokenDocumentIsRefusedWithItsCause(String xml, String cause) {
    assertThatThrownBy(() -> Reginfo.parse(xml.getBytes(UTF_8))).hasMessageContaining(cause);
  }

  @Test
  void anExternalDtdIsNotRead(@TempDir Path folder) throws IOException {
    Path dtd = Files.writeString(folder.resolve("a.dtd"), "<!ATTLIST reginfo version CDATA '9'>");
    String xml = "<!DOCTYPE reginfo SYSTEM '" + dtd.toUri() + "'><reginfo/>";
    assertThat(Reginfo.parse(xml.getBytes(UTF_8)).version()).isZero();
  }

  @Test
  void depthEntitiesAndCountsAreBounded() {
    String deep = "<reginfo>" + "<a>".repeat(100);
    String many = "<reginfo>" + "<registration aor='tel:1' state='init'/>".repeat(257);
    String entities =
        "<!DOCTYPE r [<!ENTITY a 'x'><!ENTITY b '"
            + "&a;".repeat(100)
            + "'>]><reginfo>"
            + "&b;".repeat(100)
            + "</reginfo>";
    assertThatThrownBy(() -> Reginfo.parse(deep.getBytes(UTF_8))).hasMessageContaining("Depth");
    assertThatThrownBy(() -> Reginfo.parse(many.getBytes(UTF_8)))
        .hasMessageContaining("more than 256");
    assertThatThrownBy(() -> Reginfo.parse(entities.getBytes(UTF_8)))
        .hasMessageContaining("entity expansion");
  }
}
