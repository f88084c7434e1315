package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.sippush.internal.gateway.model.Tokens;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What an account wants of SMPP where SMSCs differ. Each part is a parameter of the account's URL.
 *
 * @param receiverPort for a separate receiver's bind, if that has a port of its own
 * @param sourceTon empty to go by the sender's form; likewise {@code sourceNpi}
 */
public record SmscDialect(
    Bind bind,
    Optional<Integer> receiverPort,
    ReceiptIds receiptIds,
    Optional<Integer> sourceTon,
    Optional<Integer> sourceNpi,
    int destinationTon,
    int destinationNpi,
    Concatenation concatenation,
    Validity validity,
    Alphabet alphabet) {
  /** How the account is bound. */
  public enum Bind {
    TRANSCEIVER,
    /** A transmitter and a receiver. */
    SEPARATE,
    /** No receipt comes, so none is asked for. */
    TRANSMITTER
  }

  /** How the text of a receipt writes an id. */
  public enum ReceiptIds {
    SAME,
    /** The answer to submit_sm had it in hexadecimal. */
    DECIMAL,
    /** The answer to submit_sm had it in decimal. */
    HEXADECIMAL;

    /** The id as the answer had it. */
    String asAnswered(String reported) {
      if (this == DECIMAL && reported.matches("\\d+")) {
        return new BigInteger(reported).toString(16);
      }
      return this == HEXADECIMAL && reported.matches("\\p{XDigit}+")
          ? new BigInteger(reported, 16).toString()
          : reported;
    }
  }

  /**
   * Who writes the user data header: we, or the SMSC from sar_* parameters or from one
   * message_payload.
   */
  public enum Concatenation {
    UDH,
    SAR,
    PAYLOAD
  }

  /** The form of validity_period. */
  public enum Validity {
    ABSOLUTE,
    RELATIVE,
    NONE
  }

  /** What data_coding 0 means to the SMSC. */
  public enum Alphabet {
    GSM,
    GSM_PACKED,
    LATIN_1,
    ASCII;

    ShortMessage encode(ShortMessage message) {
      return switch (this) {
        case GSM, GSM_PACKED -> message;
        case LATIN_1 -> message.in(ISO_8859_1);
        case ASCII -> message.in(US_ASCII);
      };
    }
  }

  public boolean wantsNationalNumbers() {
    return destinationTon == 2;
  }

  /** Takes the parameters that it knows out of the map. */
  static SmscDialect from(Map<String, String> parameters) {
    SmscDialect dialect =
        new SmscDialect(
            choice(parameters, "bind", Bind.TRANSCEIVER),
            number(parameters, "receiver-port", 1, 65535),
            choice(parameters, "receipt-ids", ReceiptIds.SAME),
            number(parameters, "source-ton", 0, 6),
            plan(parameters, "source-npi"),
            number(parameters, "dest-ton", 0, 6).orElse(1),
            plan(parameters, "dest-npi").orElse(1),
            choice(parameters, "concatenation", Concatenation.UDH),
            choice(parameters, "validity", Validity.ABSOLUTE),
            choice(parameters, "alphabet", Alphabet.GSM));
    if (dialect.receiverPort.isPresent() && dialect.bind != Bind.SEPARATE) {
      throw new IllegalArgumentException("receiver-port needs bind=separate");
    }
    return dialect;
  }

  private static <E extends Enum<E>> E choice(
      Map<String, String> parameters, String name, E usual) {
    String given = parameters.remove(name);
    try {
      return given == null ? usual : Tokens.parse(usual.getDeclaringClass(), given);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          name
              + " is one of "
              + Stream.of(usual.getDeclaringClass().getEnumConstants())
                  .map(Tokens::of)
                  .collect(Collectors.joining(", ")),
          e);
    }
  }

  private static Optional<Integer> number(
      Map<String, String> parameters, String name, int least, int most) {
    return Optional.ofNullable(parameters.remove(name))
        .map(
            text -> {
              int value = text.matches("\\d{1,5}") ? Integer.parseInt(text) : -1;
              if (value < least || value > most) {
                throw new IllegalArgumentException(
                    name + " is a number from " + least + " to " + most);
              }
              return value;
            });
  }

  /** SMPP 3.4, 5.2.6. */
  private static Optional<Integer> plan(Map<String, String> parameters, String name) {
    List<Integer> plans = List.of(0, 1, 3, 4, 6, 8, 9, 10, 14, 18);
    Optional<Integer> plan = number(parameters, name, 0, 18);
    if (!plans.contains(plan.orElse(0))) {
      throw new IllegalArgumentException(name + " is one of " + plans);
    }
    return plan;
  }
}
