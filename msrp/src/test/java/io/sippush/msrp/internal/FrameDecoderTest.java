package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class FrameDecoderTest {
  private static final String ID = "a1-b";

  /** Decodes the pieces and writes down each frame as subject, headers, body and flag. */
  private static List<String> decode(List<String> pieces) {
    List<String> frames = new ArrayList<>();
    StringBuilder current = new StringBuilder();
    FrameDecoder.Listener listener =
        new FrameDecoder.Listener() {
          @Override
          public void head(Frame frame, boolean hasBody) {
            current.append(frame.subject()).append(frame.headers());
          }

          @Override
          public void body(ByteBuf piece) {
            current.append(piece.toString(ISO_8859_1));
          }

          @Override
          public void end(char flag) {
            frames.add(current.append(flag).toString());
            current.setLength(0);
          }
        };
    EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder(200, listener));
    List<ByteBuf> buffers =
        pieces.stream().map(piece -> Unpooled.copiedBuffer(piece, ISO_8859_1)).toList();
    buffers.forEach(channel::writeInbound);
    channel.finishAndReleaseAll();
    assertThat(buffers).noneMatch(buffer -> buffer.capacity() > 0 && buffer.refCnt() > 0);
    return frames;
  }

  private static void assertAtEveryCut(String wire, String... expected) {
    for (int cut = 1; cut < wire.length(); cut++) {
      assertThat(decode(List.of(wire.substring(0, cut), wire.substring(cut))))
          .as("cut at %d", cut)
          .containsExactly(expected);
    }
    for (int size = 1; size <= 16; size++) {
      List<String> pieces = new ArrayList<>();
      for (int at = 0; at < wire.length(); at += size) {
        pieces.add(wire.substring(at, Math.min(wire.length(), at + size)));
      }
      assertThat(decode(pieces)).as("pieces of %d", size).containsExactly(expected);
    }
  }

  @Provide
  Arbitrary<String> bodiesThatResembleEndLines() {
    return Arbitraries.of(
            "\r",
            "\n",
            "\r\n",
            "-",
            "-------",
            "\r\n-------",
            "\r\n-------" + ID,
            ID,
            "$",
            "+",
            "#\r",
            "x",
            "\u00ff")
        .list()
        .ofMaxSize(14)
        .map(parts -> String.join("", parts))
        .filter(
            body ->
                !Pattern.compile("\r\n-------" + ID + "[$+#]\r\n")
                    .matcher("\r\n" + body + "\r\n")
                    .find());
  }

  @Property(seed = "4975", tries = 100)
  void framesSurviveACutAtEveryPosition(@ForAll("bodiesThatResembleEndLines") String body) {
    String send = "MSRP " + ID + " SEND\r\nA: b\r\n\r\n" + body + "\r\n-------" + ID + "+\r\n";
    assertAtEveryCut(
        send + "MSRP c2d3 200 OK\r\nC: d\r\n-------c2d3$\r\n",
        "SEND[A: b]" + body + "+",
        "200 OK[C: d]$");
  }

  @Test
  void emptyBodyWithoutItsLineBreakAndBareLineFeedsInTheHeadAreRead() {
    assertAtEveryCut("\r\nMSRP a001 SEND\nA: b\n\n-------a001#\r\n", "SEND[A: b]#");
  }

  @Test
  void endLineInTheMiddleOfALineIsContent() {
    assertAtEveryCut(
        "MSRP a001 SEND\r\n\r\nx-------a001$\r\ny\r\n-------a001$\r\n",
        "SEND[]x-------a001$\r\ny$");
  }
}
