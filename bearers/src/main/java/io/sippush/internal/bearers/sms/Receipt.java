package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.State;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A final delivery receipt, from its TLVs or else from the text of SMPP 3.4 appendix B.
 *
 * @param messageId as the answer to submit_sm had it
 * @param state one of appendix B's words, such as DELIVRD
 */
record Receipt(String messageId, String state) {
  private static final int MESSAGE_TYPE = 0x3C;
  private static final int DELIVERY_RECEIPT = 0x04;
  private static final int RECEIPTED_MESSAGE_ID = 0x001E;
  private static final int MESSAGE_PAYLOAD = 0x0424;
  private static final int MESSAGE_STATE = 0x0427;
  private static final Pattern ID = Pattern.compile("(?i)\\bid: ?([^\\s,;]{1,64})");
  private static final Pattern STAT = Pattern.compile("(?i)\\bstat(?:us)?: ?(\\w+)");

  /** A subscriber's words are quoted from here on. */
  private static final Pattern QUOTED_TEXT = Pattern.compile("(?is)\\btext:.*");

  /** By message_state (5.2.28). */
  private static final Map<String, String> FINAL_STATES =
      Map.of(
          "2", "DELIVRD", "3", "EXPIRED", "4", "DELETED", "5", "UNDELIV", "7", "UNKNOWN", "8",
          "REJECTD");

  /** Empty for a subscriber's message, and for news that is not final. */
  static Optional<Receipt> of(InboundPdu pdu, SmscDialect.ReceiptIds ids) {
    Optional<String> receipted =
        pdu.tlv(RECEIPTED_MESSAGE_ID).map(Receipt::text).filter(id -> !id.isEmpty());
    if ((pdu.esmClass() & MESSAGE_TYPE) != DELIVERY_RECEIPT && receipted.isEmpty()) {
      return Optional.empty();
    }
    String text =
        QUOTED_TEXT
            .matcher(
                text(
                    pdu.tlv(MESSAGE_PAYLOAD)
                        .filter(payload -> payload.length > 0)
                        .orElse(pdu.shortMessage())))
            .replaceFirst("");
    // The TLV is the answer's own id (5.3.2.12). But an SMSC that renumbers the text may do so to
    // both.
    Optional<String> written = field(ID, text).map(ids::asAnswered);
    Optional<String> id =
        ids == SmscDialect.ReceiptIds.SAME
            ? receipted.or(() -> written)
            : written.or(() -> receipted);
    return pdu.tlv(MESSAGE_STATE)
        .filter(value -> value.length > 0)
        .flatMap(value -> finalState(Integer.toString(value[value.length - 1])))
        .or(() -> field(STAT, text).flatMap(Receipt::finalState))
        .flatMap(
            state ->
                id.filter(each -> each.matches("\\S{1,64}")).map(each -> new Receipt(each, state)));
  }

  /** SMSCs cut the words in different places, and some have words of their own. */
  private static Optional<String> finalState(String given) {
    String word = given.toUpperCase(Locale.ROOT);
    return Optional.ofNullable(FINAL_STATES.get(word))
        .or(
            () ->
                Stream.concat(FINAL_STATES.values().stream(), Stream.of("FAILED"))
                    .filter(state -> word.startsWith(state.substring(0, 4)))
                    .findFirst());
  }

  /** Without the zeros that end a string, or that UCS-2 puts beside ASCII. */
  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1).replace("\0", "");
  }

  private static Optional<String> field(Pattern pattern, String text) {
    return pattern.matcher(text).results().findFirst().map(found -> found.group(1));
  }

  boolean delivered() {
    return state.equals("DELIVRD");
  }

  /** What it means for the push. */
  Report report(Outcomes outcomes) {
    String detail = "the SMSC reported " + state;
    Report.Verdict verdict =
        delivered()
            ? new Report.Delivered(Evidence.TERMINAL, null)
            : new Report.Rejected(state.equals("EXPIRED") ? State.EXPIRED : State.UNDELIVERABLE);
    return new Report(
        verdict,
        detail,
        delivered() || state.equals("UNKNOWN"),
        List.of(outcomes.leg(delivered() ? "delivered" : "failed", detail)));
  }
}
