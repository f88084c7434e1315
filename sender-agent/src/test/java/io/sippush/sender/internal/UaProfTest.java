package io.sippush.sender.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class UaProfTest {
  @Test
  void notApplicableIsNoValue() {
    String rdf =
        "<RDF><Push-Accept><li>N/A</li></Push-Accept><CcppAccept><li>text/html</li></CcppAccept></RDF>";
    assertThat(UaProf.parse(rdf.getBytes(UTF_8)).accept()).containsExactly("text/html");
  }
}
