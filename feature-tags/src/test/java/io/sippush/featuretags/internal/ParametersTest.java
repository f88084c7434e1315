package io.sippush.featuretags.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.internal.Parameters.Parameter;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;

class ParametersTest {
  @Property(seed = "7", tries = 5000)
  void eachPieceIsANameUpToItsFirstEqualsSign(
      @ForAll @Chars({'"', '\\', ';', '=', '<', '>', ' ', '\t', 'a', 'B'}) @StringLength(max = 16)
          String text) {
    List<Parameter> expected =
        HeaderText.split(text, ';').stream()
            .map(piece -> piece.split("=", 2))
            .map(
                sides ->
                    new Parameter(
                        sides[0].strip().replace(" ", ""),
                        sides.length == 1 ? "" : sides[1].strip()))
            .toList();
    assertThat(Parameters.parse(text).all()).isEqualTo(expected);
  }

  @Property(seed = "7", tries = 5000)
  void findingOneGivesWhatReadingAllDoes(
      @ForAll @Chars({'"', ';', '=', '<', ' ', 'a', 'A'}) @StringLength(max = 12) String text) {
    assertThat(Parameters.find(text, "a")).isEqualTo(Parameters.parse(text).get("a"));
  }
}
