package io.sippush.internal.wap;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PapLimitsTest {
  private static String withEntitiesOfDepth(int depth) {
    String chain =
        IntStream.range(1, depth)
            .mapToObj(n -> "<!ENTITY e%d '&e%d;'>".formatted(n, n + 1))
            .collect(Collectors.joining());
    return Requests.doctype("2.0", chain + "<!ENTITY e" + depth + " 'x'>")
        + Requests.CONTROL.replace("p1", "&e1;");
  }

  @Test
  void entitiesNestAtMost8Deep() throws IOException {
    assertThat(Requests.readPush(withEntitiesOfDepth(8)).pushId()).isEqualTo("x");
    assertThat(Requests.refused(withEntitiesOfDepth(9))).hasMessageContaining("(8)");
  }

  @Test
  void deepElementsAreRefusedAtTheFirstThatPapDoesNotHave() {
    String deep = Requests.push("", "<x>".repeat(100_000) + "</x>".repeat(100_000));
    assertThat(Requests.refused(deep)).hasMessageContaining("'x' is not allowed here");
  }

  @Test
  void aCapabilitiesDocumentHasAtMost256Kibibytes() throws IOException {
    String largest = "\r\n" + "x".repeat(256 << 10);
    PapRequest.Push push = Requests.readMime(Requests.mime(Requests.CONTROL, "\r\nhi", largest));
    Requests.content(push);
    assertThat(push.content().finish().orElseThrow().body()).hasSize(256 << 10);
    assertThat(Requests.refusedMime(Requests.mime(Requests.CONTROL, "\r\nhi", largest + "x")))
        .hasMessageContaining("262144 bytes");
  }
}
