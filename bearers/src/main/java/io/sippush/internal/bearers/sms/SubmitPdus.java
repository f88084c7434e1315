package io.sippush.internal.bearers.sms;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.bearers.sms.SmscDialect.Concatenation;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.wap.WspPush;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jsmpp.InvalidResponseException;
import org.jsmpp.PDUException;
import org.jsmpp.bean.ESMClass;
import org.jsmpp.bean.NumberingPlanIndicator;
import org.jsmpp.bean.OptionalParameter;
import org.jsmpp.bean.OptionalParameter.Tag;
import org.jsmpp.bean.RawDataCoding;
import org.jsmpp.bean.RegisteredDelivery;
import org.jsmpp.bean.TypeOfNumber;
import org.jsmpp.extra.NegativeResponseException;
import org.jsmpp.extra.ResponseTimeoutException;
import org.jsmpp.session.SMPPSession;
import org.jspecify.annotations.Nullable;

/** The submit_sm of one message, as one account wants them. */
record SubmitPdus(
    SmscDialect dialect,
    SmsSettings settings,
    String number,
    Parcel parcel,
    ShortMessage message,
    int reference,
    boolean asksForReceipt) {
  private static final int UDHI = 0x40;
  private static final int DATAGRAM_MODE = 0x01;
  private static final int INTERNATIONAL = 1;

  private static final int ALPHANUMERIC = 5;
  private static final int ISDN = 1;

  /** SMPP 3.4, 7.1.1. */
  private static final DateTimeFormatter ABSOLUTE_TIME =
      DateTimeFormatter.ofPattern("yyMMddHHmmssS'00+'", Locale.ROOT).withZone(ZoneOffset.UTC);

  int count() {
    return dialect.concatenation() == Concatenation.PAYLOAD ? 1 : message.parts().size();
  }

  /** Blocks for the answer, and gives its message id. */
  String submit(SMPPSession session, int index, Instant now)
      throws PDUException,
          ResponseTimeoutException,
          InvalidResponseException,
          NegativeResponseException,
          IOException {
    boolean asPayload = count() < message.parts().size();
    byte[] header =
        dialect.concatenation() == Concatenation.UDH
            ? message.header(index, reference)
            : new byte[0];
    byte[] data =
        message.userData(
            header,
            asPayload ? ShortMessage.joined(message.parts()) : message.parts().get(index),
            dialect.alphabet() == SmscDialect.Alphabet.GSM_PACKED);
    List<OptionalParameter> tlvs =
        dialect.concatenation() == Concatenation.UDH ? new ArrayList<>() : inPlaceOfHeader(index);
    if (asPayload) {
      tlvs.add(new OptionalParameter.Message_payload(data));
    }
    String sender = settings.sender();
    Optional<String> national =
        settings.numbers().national(number).filter(any -> dialect.wantsNationalNumbers());
    int destinationType =
        (dialect.wantsNationalNumbers() && national.isEmpty())
            ? INTERNATIONAL
            : dialect.destinationTon();
    int senderType =
        sender.startsWith("+") ? INTERNATIONAL : sender.matches("\\d*") ? 0 : ALPHANUMERIC;
    // PPG 5.1.2.2.5.3: the SMSC must not retry a oneshot push either.
    int mode = parcel.method() == DeliveryMethod.ONESHOT ? DATAGRAM_MODE : 0;
    String id =
        session
            .submitShortMessage(
                "",
                TypeOfNumber.valueOf(dialect.sourceTon().orElse(senderType).byteValue()),
                NumberingPlanIndicator.valueOf(
                    dialect.sourceNpi().orElse(sender.matches("\\+?\\d+") ? ISDN : 0).byteValue()),
                sender.replace("+", ""),
                TypeOfNumber.valueOf((byte) destinationType),
                NumberingPlanIndicator.valueOf((byte) dialect.destinationNpi()),
                national.orElse(number),
                new ESMClass(mode | (header.length > 0 ? UDHI : 0)),
                (byte) 0,
                (byte) (parcel.priority() == Priority.HIGH ? 1 : 0),
                null,
                validity(now),
                new RegisteredDelivery(asksForReceipt ? 1 : 0),
                (byte) 0,
                new RawDataCoding((byte) message.coding().code),
                (byte) 0,
                asPayload ? new byte[0] : data,
                tlvs.toArray(OptionalParameter[]::new))
            .getMessageId();
    return requireNonNullElse(id, "");
  }

  private List<OptionalParameter> inPlaceOfHeader(int index) {
    List<OptionalParameter> tlvs = new ArrayList<>();
    if (message.coding() == ShortMessage.Coding.BINARY) {
      tlvs.add(new OptionalParameter.Short(Tag.SOURCE_PORT, (short) ShortMessage.WSP_SOURCE_PORT));
      tlvs.add(new OptionalParameter.Short(Tag.DESTINATION_PORT, (short) WspPush.PORT));
    }
    if (count() > 1) {
      // A reference of two octets would make the SMSC write a header for which there is no room.
      tlvs.add(new OptionalParameter.Short(Tag.SAR_MSG_REF_NUM, (short) (reference & 0xFF)));
      tlvs.add(new OptionalParameter.Byte(Tag.SAR_TOTAL_SEGMENTS, (byte) count()));
      tlvs.add(new OptionalParameter.Byte(Tag.SAR_SEGMENT_SEQNUM, (byte) (index + 1)));
    }
    return tlvs;
  }

  private @Nullable String validity(Instant now) {
    Duration left =
        Duration.ofSeconds(Math.max(1, Duration.between(now, parcel.expires()).toSeconds()));
    return switch (dialect.validity()) {
      case ABSOLUTE -> ABSOLUTE_TIME.format(parcel.expires());
      case RELATIVE ->
          String.format(
              Locale.ROOT,
              "0000%02d%02d%02d%02d000R",
              Math.min(99, left.toDays()),
              left.toHoursPart(),
              left.toMinutesPart(),
              left.toSecondsPart());
      case NONE -> null;
    };
  }
}
