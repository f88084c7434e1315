package io.sippush.internal.gateway.sip;

import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.sender.internal.MessageForm;

/**
 * A MESSAGE that another bearer sends through the SIP core.
 *
 * @param requestUri a user's identity or a GRUU
 */
public record PlainMessage(
    String requestUri, String contentType, byte[] body, MessageForm.Plain form) {
  /** A fresh Call-ID that ends with the parcel's id, by which a trace finds the request. */
  public static String callIdFor(Parcel parcel) {
    return Tokens.unique() + "." + parcel.id();
  }
}
