package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.wap.PlainText;
import io.sippush.internal.wap.SessionInitiationRequest;
import io.sippush.internal.wap.TransformationException;
import io.sippush.internal.wap.WspPush;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * A message cut into the user data of its segments (TS 23.040 9.2.3.24), for SMPP and SMS over IP
 * alike.
 */
public record ShortMessage(Coding coding, String text, List<byte[]> parts) {
  static final int WSP_SOURCE_PORT = 9200;

  private static final String TEXT_APPLICATION = "sms.ua";
  private static final int USER_DATA = 140;
  private static final int CONCATENATION = 5;
  private static final int PORTS = 6;

  /** What the parts hold. SMPP's data_coding and TP-DCS have the same values for these. */
  public enum Coding {
    /** One character of the default alphabet to an octet. */
    DEFAULT_ALPHABET(0x00),
    /** A WSP PDU for the push port. */
    BINARY(0x04),
    UCS2(0x08);

    public final int code;

    Coding(int code) {
      this.code = code;
    }
  }

  /** Whether a push goes as an ordinary text message, and not as WAP push. */
  public static boolean isText(PushResource resource, String contentType) {
    return resource.toString().equals(TEXT_APPLICATION) && PlainText.isType(contentType);
  }

  public static ShortMessage of(Parcel parcel, byte[] content) throws TransformationException {
    return isText(parcel.resource(), parcel.contentType())
        ? text(PlainText.of(parcel.contentType(), parcel.options().headers(), content))
        : wsp(Parcels.wsp(parcel, content));
  }

  /** The Session Initiation Request for a push that waits. */
  public static ShortMessage wakeUp(Parcel parcel) throws TransformationException {
    return wsp(
        SessionInitiationRequest.of(Parcels.application(parcel)).encode(parcel.id().hashCode()));
  }

  static ShortMessage wsp(byte[] pdu) {
    int room = USER_DATA - 1 - PORTS;
    List<byte[]> octets =
        IntStream.range(0, pdu.length).mapToObj(i -> new byte[] {pdu[i]}).toList();
    return new ShortMessage(Coding.BINARY, "", cut(octets, room, room - CONCATENATION));
  }

  /** GSM-7 where every character allows, and else UCS-2. */
  static ShortMessage text(String text) {
    return Gsm7.canEncode(text) ? inDefaultAlphabet(text, Gsm7::septets) : ucs2(text);
  }

  /** For an SMSC that takes the default alphabet in a charset, and makes the septets itself. */
  ShortMessage in(Charset charset) {
    if (coding != Coding.DEFAULT_ALPHABET) {
      return this;
    }
    return charset.newEncoder().canEncode(text)
        ? inDefaultAlphabet(text, part -> part.getBytes(charset))
        : ucs2(text);
  }

  private static ShortMessage inDefaultAlphabet(String text, Function<String, byte[]> encoder) {
    List<String> parts =
        cut(
                characters(text),
                each -> Gsm7.septets(each).length,
                USER_DATA * 8 / 7,
                (USER_DATA - 1 - CONCATENATION) * 8 / 7)
            .stream()
            .map(part -> String.join("", part))
            .toList();
    return new ShortMessage(Coding.DEFAULT_ALPHABET, text, parts.stream().map(encoder).toList());
  }

  private static ShortMessage ucs2(String text) {
    List<byte[]> units = characters(text).stream().map(each -> each.getBytes(UTF_16BE)).toList();
    return new ShortMessage(
        Coding.UCS2, text, cut(units, USER_DATA, USER_DATA - 1 - CONCATENATION));
  }

  private static List<String> characters(String text) {
    return text.codePoints().mapToObj(Character::toString).toList();
  }

  private static List<byte[]> cut(List<byte[]> units, int roomAlone, int roomInSeries) {
    return cut(units, unit -> unit.length, roomAlone, roomInSeries).stream()
        .map(ShortMessage::joined)
        .toList();
  }

  /** A unit, such as an escape and its code or a surrogate pair, is never split. */
  private static <T> List<List<T>> cut(
      List<T> units, ToIntFunction<T> size, int roomAlone, int roomInSeries) {
    int room = units.stream().mapToInt(size).sum() <= roomAlone ? roomAlone : roomInSeries;
    List<List<T>> parts = new ArrayList<>();
    int first = 0;
    int used = 0;
    for (int i = 0; i < units.size(); i++) {
      used += size.applyAsInt(units.get(i));
      if (used > room) {
        parts.add(units.subList(first, i));
        first = i;
        used = size.applyAsInt(units.get(i));
      }
    }
    parts.add(units.subList(first, units.size()));
    return parts;
  }

  static byte[] joined(List<byte[]> pieces) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    pieces.forEach(out::writeBytes);
    return out.toByteArray();
  }

  /** The mode that an attempt shows. */
  public String mode() {
    return coding == Coding.BINARY ? "wsp" : "text";
  }

  /** The user data header of a segment, counted from 0. It is empty for a text in one piece. */
  public byte[] header(int index, int reference) {
    ByteBuffer header = ByteBuffer.allocate(1 + PORTS + CONCATENATION).position(1);
    if (coding == Coding.BINARY) {
      header
          .put(new byte[] {0x05, 0x04})
          .putShort((short) WspPush.PORT)
          .putShort((short) WSP_SOURCE_PORT);
    }
    if (parts.size() > 1) {
      header.put(
          new byte[] {0x00, 0x03, (byte) reference, (byte) parts.size(), (byte) (index + 1)});
    }
    int elements = header.position() - 1;
    return Arrays.copyOf(header.put(0, (byte) elements).array(), elements == 0 ? 0 : 1 + elements);
  }

  /** A header and a part together, with septets packed if that is asked for. */
  public byte[] userData(byte[] header, byte[] part, boolean packed) {
    return packed && coding == Coding.DEFAULT_ALPHABET
        ? Gsm7.pack(header, part)
        : joined(List.of(header, part));
  }
}
