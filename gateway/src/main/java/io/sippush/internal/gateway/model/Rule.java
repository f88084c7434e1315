package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;

/**
 * A subscriber's word on who may push what. The most specific rule wins: initiator and resource,
 * then initiator, then resource, then neither. Between equals, a block wins.
 *
 * @param initiator a name, or {@link #ANY}
 * @param resource a push resource id, or {@link #ANY}
 */
public record Rule(Recipient subscriber, String initiator, String resource, boolean allow) {
  public static final String ANY = "*";

  public Rule {
    subscriber = subscriber.user();
    resource = resource.equals(ANY) ? ANY : PushResource.of(resource).toString();
  }
}
