package io.sippush.internal.bearers.common;

import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.wap.ApplicationId;
import io.sippush.internal.wap.TransformationException;
import io.sippush.internal.wap.WspPush;
import java.util.Optional;

/** Turns parcels into the terms of Push OTA. */
public final class Parcels {
  private Parcels() {}

  /** The content, if it is small enough for the gateway to keep in memory. */
  public static Optional<byte[]> inline(Parcel parcel) {
    return parcel.content() instanceof Content.Inline inline
        ? Optional.of(inline.bytes())
        : Optional.empty();
  }

  /** The content, if a bearer that confirms nothing may try to fit it. */
  public static Optional<byte[]> connectionless(Parcel parcel) {
    return parcel.method().isConfirmed() ? Optional.empty() : inline(parcel);
  }

  public static ApplicationId application(Parcel parcel) throws TransformationException {
    try {
      return ApplicationId.parse(parcel.resource().toString());
    } catch (IllegalArgumentException e) {
      throw new TransformationException(String.valueOf(e.getMessage()));
    }
  }

  /** The connectionless PDU. Its transaction id is the same in every attempt. */
  public static byte[] wsp(Parcel parcel, byte[] content) throws TransformationException {
    WspPush push =
        new WspPush(application(parcel), parcel.contentType(), parcel.options().headers(), content);
    return (parcel.options().noTransform() ? push : push.compiled()).encode(parcel.id().hashCode());
  }
}
