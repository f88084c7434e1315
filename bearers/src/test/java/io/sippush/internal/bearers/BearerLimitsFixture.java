package io.sippush.internal.bearers;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import java.net.InetAddress;
import java.time.Instant;

public abstract class BearerLimitsFixture {
  /** The bytes that WSP puts before the content of {@link #parcel}. */
  protected static final int WSP_HEAD = 6;

  protected static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  protected static Parcel parcel(String id, byte[] content) {
    return parcel(id, Recipient.of("tel:+15550100"), content);
  }

  protected static Parcel parcel(String id, Recipient to, byte[] content) {
    return new Parcel(
        id,
        to,
        to.uri(),
        PushResource.of("mms.ua"),
        "text/plain",
        new Content.Inline(content),
        Priority.MEDIUM,
        DeliveryMethod.UNCONFIRMED,
        Options.NONE,
        Instant.parse("2030-01-01T00:00:00Z"),
        0);
  }
}
