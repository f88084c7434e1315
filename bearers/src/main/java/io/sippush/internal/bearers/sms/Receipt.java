package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jsmpp.bean.DeliverSm;
import org.jsmpp.bean.OptionalParameter;

/**
 * A final delivery receipt, from its TLVs or else from the text of SMPP 3.4 appendix B.
 *
 * @param state one of appendix B's words, such as DELIVRD
 */
record Receipt(String messageId, String state) {
  private static final int MESSAGE_TYPE = 0x3C;
  private static final int DELIVERY_RECEIPT = 0x04;
  private static final Pattern ID = Pattern.compile("(?i)\\bid: ?(\\S{1,64})");
  private static final Pattern STAT = Pattern.compile("(?i)\\bstat: ?([a-z]{1,7})");

  /** By message_state (5.2.28). */
  private static final Map<Integer, String> FINAL_STATES =
      Map.of(2, "DELIVRD", 3, "EXPIRED", 4, "DELETED", 5, "UNDELIV", 7, "UNKNOWN", 8, "REJECTD");

  /** Empty for a subscriber's message, and for news that is not final. */
  static Optional<Receipt> of(DeliverSm pdu) {
    if ((pdu.getEsmClass() & MESSAGE_TYPE) != DELIVERY_RECEIPT) {
      return Optional.empty();
    }
    String text = new String(requireNonNullElse(pdu.getShortMessage(), new byte[0]), ISO_8859_1);
    String id = field(ID, text);
    String state = field(STAT, text).toUpperCase(Locale.ROOT).replace("DELIVER", "DELIVRD");
    for (OptionalParameter tlv :
        requireNonNullElse(pdu.getOptionalParameters(), new OptionalParameter[0])) {
      if (tlv instanceof OptionalParameter.Receipted_message_id receipted) {
        id = new String(receipted.getValue(), ISO_8859_1).replace("\0", "");
      } else if (tlv instanceof OptionalParameter.Message_state given) {
        state = FINAL_STATES.getOrDefault((int) given.getValue(), "");
      }
    }
    return id.matches("\\S{1,64}") && FINAL_STATES.containsValue(state)
        ? Optional.of(new Receipt(id, state))
        : Optional.empty();
  }

  private static String field(Pattern pattern, String text) {
    Matcher found = pattern.matcher(text);
    return found.find() ? found.group(1) : "";
  }

  boolean delivered() {
    return state.equals("DELIVRD");
  }
}
