package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShortMessageTest {
  private static List<Integer> sizes(ShortMessage message) {
    return IntStream.range(0, message.parts().size())
        .mapToObj(i -> segment(message, i).length)
        .toList();
  }

  private static String hex(ShortMessage message, int index) {
    return HexFormat.of().formatHex(segment(message, index));
  }

  @Test
  void pushOf133OctetsIsOneSegmentAndOneMoreMakesTwoThatBothCarryThePorts() {
    assertThat(sizes(ShortMessage.wsp(new byte[133]))).containsExactly(140);
    assertThat(hex(ShortMessage.wsp(new byte[1]), 0)).isEqualTo("0605040b8423f000");
    ShortMessage two = ShortMessage.wsp(new byte[134]);
    assertThat(sizes(two)).containsExactly(140, 18);
    assertThat(hex(two, 0)).startsWith("0b05040b8423f00003070201");
    assertThat(hex(two, 1)).startsWith("0b05040b8423f00003070202");
  }

  @Test
  void textTakesTheDefaultAlphabetWhereItCan() {
    ShortMessage message = ShortMessage.text("@_Æ€Az§à");
    assertThat(message.coding().code).isZero();
    assertThat(hex(message, 0)).isEqualTo("00111c1b65417a5f7f");
    assertThat(sizes(ShortMessage.text("a".repeat(160)))).containsExactly(160);
    assertThat(sizes(ShortMessage.text("a".repeat(161)))).containsExactly(6 + 153, 6 + 8);
  }

  @Test
  void otherTextTakesUcs2() {
    assertThat(ShortMessage.text("aж").coding().code).isEqualTo(8);
    assertThat(hex(ShortMessage.text("aж"), 0)).isEqualTo("00610436");
    assertThat(sizes(ShortMessage.text("ж".repeat(70)))).containsExactly(140);
    assertThat(sizes(ShortMessage.text("ж".repeat(71)))).containsExactly(140, 6 + 8);
  }

  @Test
  void escapesAndSurrogatePairsAreNotCutInTwo() {
    assertThat(hex(ShortMessage.text("a".repeat(152) + "€" + "a".repeat(9)), 1))
        .startsWith("0500030702021b65");
    assertThat(hex(ShortMessage.text("a".repeat(66) + "😀aaa"), 1))
        .startsWith("050003070202d83dde00");
  }

  private static byte[] segment(ShortMessage message, int index) {
    return message.userData(message.header(index, 7), message.parts().get(index), false);
  }

  @Test
  void septetsArePackedAfterTheFillBitsOfAHeader() {
    assertThat(Gsm7.pack(new byte[0], Gsm7.septets("Hello"))).asHexString().isEqualTo("C8329BFD06");
    assertThat(Gsm7.pack(HexFormat.of().parseHex("050003090101"), Gsm7.septets("Hi")))
        .asHexString()
        .isEqualTo("0500030901019069");
  }

  @Test
  void anSmscWithAnotherAlphabetGetsItsOwnCodesCutAsTheSeptetsWillBe() {
    assertThat(hex(ShortMessage.text("@ü_").in(ISO_8859_1), 0)).isEqualTo("40fc5f");
    assertThat(hex(ShortMessage.text("5€").in(ISO_8859_1), 0)).isEqualTo("003520ac");
    assertThat(sizes(ShortMessage.text("[".repeat(81)).in(US_ASCII)))
        .containsExactly(6 + 76, 6 + 5);
  }
}
