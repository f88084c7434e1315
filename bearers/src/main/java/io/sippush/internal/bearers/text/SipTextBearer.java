package io.sippush.internal.bearers.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.sip.PlainMessage;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.wap.PlainText;
import io.sippush.internal.wap.TransformationException;
import io.sippush.sender.internal.MessageForm;
import java.util.Arrays;
import java.util.List;

/**
 * Sends text as any SIP client would: whole, in UTF-8, and with nothing of SIP Push.
 *
 * @param maxSize of the whole request. One over 1300 bytes leaves only by TCP or TLS.
 */
public record SipTextBearer(SipBearer sip, int maxSize) {
  private static final String CONTENT_TYPE = "text/plain;charset=UTF-8";

  public Bearer.Sending send(Parcel parcel) {
    byte[] content = Parcels.inline(parcel).orElse(null);
    if (content == null) {
      return Outcomes.now(unsuited(tooLarge()));
    }
    byte[] text;
    try {
      text = inUtf8(parcel, content);
    } catch (TransformationException e) {
      return Outcomes.now(unsuited(Report.TRANSFORMATION_FAILURE + e.getMessage()));
    }
    MessageForm.Plain form =
        new MessageForm.Plain(PlainMessage.callIdFor(parcel), Headers.NONE, maxSize, answer -> {});
    Bearer.Sending sending =
        sip.send(
            Via.SIP_TEXT, "text", new PlainMessage(parcel.requestUri(), CONTENT_TYPE, text, form));
    return sending.mapped(
        report ->
            report.verdict() instanceof Report.Rejected
                    && report.detail().equals(MessageForm.DOES_NOT_FIT)
                ? unsuited(tooLarge())
                : report);
  }

  /**
   * Whether the content is as this bearer would send it, so that any client can show it as it is.
   */
  public static boolean needsNoDecoding(Parcel parcel) {
    try {
      byte[] content = Parcels.inline(parcel).orElse(null);
      return content != null && Arrays.equals(content, inUtf8(parcel, content));
    } catch (TransformationException noText) {
      return false;
    }
  }

  private static byte[] inUtf8(Parcel parcel, byte[] content) throws TransformationException {
    return PlainText.of(parcel.contentType(), parcel.options().headers(), content).getBytes(UTF_8);
  }

  private String tooLarge() {
    return "the text would make a MESSAGE of over " + maxSize + " bytes";
  }

  private static Report unsuited(String why) {
    return new Report(new Report.Rejected(State.UNDELIVERABLE, true), why, false, List.of());
  }
}
