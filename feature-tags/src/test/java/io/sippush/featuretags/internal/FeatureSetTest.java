package io.sippush.featuretags.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FeatureSetTest {
  private static FeatureSet set(String parameters) {
    return FeatureSet.of(Parameters.parse(parameters));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          audio                  | audio="TRUE"           | true
          audio                  | +sip.audio="false"     | false
          audio                  | video="FALSE"          | true
          methods="INVITE,BYE"   | METHODS="bye"          | true
          methods="!BYE"         | methods="BYE"          | false
          methods="!BYE"         | methods="BYE,ACK"      | true
          methods="!BYE"         | methods="!BYE"         | true
          description="<PC, x>"  | description="<PC, x>"  | true
          description="<PC>"     | description="<pc>"     | false
          description="<pc>"     | description="pc"       | false
          +n="#>=4"              | +n="#=4.0"             | true
          +n="#>=4"              | +n="#<=3.9"            | false
          +n="#-4:+5.125"        | +n="#5:9"              | true
          +n="!#1:5"             | +n="#2:3"              | false
          +n="!#1:5"             | +n="#2:6"              | true
          +g.oma.pusheventapp="wml.ua,mms.ua" | +g.oma.pusheventapp="x-wap-application:mms.ua" | true
          +g.oma.pusheventapp="wml.ua" | +g.oma.pusheventapp="mms.ua" | false
          +g.3gpp.icsi-ref="urn%3Aa" | +g.3gpp.icsi-ref="urn:a" | true
          """)
  void setsMatchWhenSomethingSatisfiesBoth(String a, String b, boolean expected) {
    assertThat(set(a).matches(set(b))).isEqualTo(expected);
    assertThat(set(b).matches(set(a))).isEqualTo(expected);
  }

  @Test
  void resourcesAreReadOnceEachAndUnusableOnesLeftOut() {
    assertThat(
            set("q=1;+ g.oma.PushEventApp=\" mms.ua,x-wap-application%3Amms.ua,,é,loc.ua\"")
                .pushResources())
        .containsExactly(PushResource.of("mms.ua"), PushResource.of("loc.ua"));
  }

  @Test
  void anInstanceIdAloneStatesNoCapability() {
    assertThat(set("expires=5;+sip.instance=\"<urn:x:y>\"").statesCapabilities()).isFalse();
    assertThat(set("+g.3gpp.smsip").statesCapabilities()).isTrue();
  }

  @Test
  void serviceUrnsArePercentEncodedOnTheWire() {
    String written =
        FeatureSet.icsiParameter(List.of("urn:urn-7:a.b"))
            + FeatureSet.iariParameter(List.of("urn:c", "urn:d"));
    assertThat(written)
        .isEqualTo(";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3Aa.b\";+g.3gpp.iari-ref=\"urn%3Ac,urn%3Ad\"");
    assertThat(set(written).icsis()).containsExactly("urn:urn-7:a.b");
    assertThat(set(written).iaris()).containsExactly("urn:c", "urn:d");
  }

  @Property(seed = "3840")
  void anyResourceSurvivesBeingWrittenAndRead(
      @ForAll
          @CharRange(from = '0', to = '9')
          @Chars({'%', ';', '=', ':', '>', 'a'})
          @StringLength(max = 12)
          String tail) {
    List<PushResource> resources = List.of(PushResource.of("x" + tail), PushResource.of("mms.ua"));
    assertThat(set(FeatureSet.pushParameter(resources) + ";q=1").pushResources())
        .isEqualTo(resources);
  }

  @Property(seed = "3261")
  void anyTextSurvivesQuoting(@ForAll @Chars({'"', '\\', ';', '<', '>', 'a'}) String text) {
    Parameters read = Parameters.parse("a=" + HeaderText.quote(text) + ";b");
    assertThat(read.get("A")).contains(text);
    assertThat(read.has("b")).isTrue();
  }
}
