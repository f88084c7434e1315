package io.sippush.internal.gateway.bearer;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import java.time.Instant;

/**
 * One push for one recipient.
 *
 * @param id the same in every attempt, so that a receiver can drop repeats
 * @param requestUri the recipient as a SIP core needs it spelled
 * @param failures how many earlier attempts count towards giving up
 */
public record Parcel(
    String id,
    Recipient to,
    String requestUri,
    PushResource resource,
    String contentType,
    Content content,
    Priority priority,
    DeliveryMethod method,
    Options options,
    Instant expires,
    int failures) {}
