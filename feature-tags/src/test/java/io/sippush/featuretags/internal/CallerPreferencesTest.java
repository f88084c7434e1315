package io.sippush.featuretags.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;

class CallerPreferencesTest {
  private static OptionalDouble score(String accept, String reject, String contact) {
    return CallerPreferences.parse(HeaderText.split(accept, ','), HeaderText.split(reject, ','))
        .score(FeatureSet.of(Parameters.parse(contact)));
  }

  @Test
  void requireDropsAContradictionButNotSilence() {
    assertThat(score("*;video;require", "", "video=\"FALSE\"")).isEmpty();
    assertThat(score("*;video;require", "", "audio")).hasValue(0);
  }

  @Test
  void requireWithExplicitDropsSilenceToo() {
    assertThat(score("*;video;require;explicit", "", "audio")).isEmpty();
  }

  @Test
  void scoresAreAveragedOverThePredicatesThatMatch() {
    assertThat(
            score("*;audio;video, *;audio, *;class=\"business\"", "", "audio;class=\"personal\""))
        .hasValue(0.75);
    assertThat(score("*;audio;video;explicit, *;audio", "", "audio")).hasValue(0.5);
  }

  @Test
  void rejectNeedsEveryTagToBeStated() {
    assertThat(score("", "*;automata;video", "automata;video")).isEmpty();
    assertThat(score("", "*;automata;video", "automata")).hasValue(1);
  }

  @Test
  void aContactWithoutFeatureParametersIsImmune() {
    assertThat(score("*;video;require;explicit", "", "q=0.5")).hasValue(1);
  }

  @Test
  void theResourceIsFoundBehindAStrayComma() {
    List<String> slip =
        HeaderText.split("*; +g.3gpp.icsi-ref=\"urn%3Ax\", +g.oma.pusheventapp=\"mms.ua\"", ',');
    assertThat(CallerPreferences.parse(slip, List.of()).pushResources())
        .containsExactly(PushResource.of("mms.ua"));
  }
}
