package io.sippush.internal.wap;

import java.net.URI;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** What a push initiator asks of the gateway. */
public sealed interface PapRequest {
  /** The version to answer in. */
  PapVersion version();

  /**
   * A {@code push-message} and its content.
   *
   * @param notifyTo an absolute http(s) URL, not yet checked against any address guard
   * @param addresses at least one, in order, repeats included
   */
  record Push(
      PapVersion version,
      String pushId,
      Optional<String> replacePushId,
      ReplaceMethod replaceMethod,
      Optional<Instant> deliverBefore,
      Optional<Instant> deliverAfter,
      Optional<String> sourceReference,
      Optional<URI> notifyTo,
      boolean progressNotesRequested,
      List<ClientAddress> addresses,
      Optional<QualityOfService> qualityOfService,
      PushContent content)
      implements PapRequest {}

  /** Whether a replacement goes to all its addresses, or only where the old push was pending. */
  enum ReplaceMethod {
    ALL,
    PENDING_ONLY
  }

  /** A {@code cancel-message}. No address means every recipient. */
  record Cancel(PapVersion version, String pushId, List<ClientAddress> addresses)
      implements PapRequest {}

  /** A {@code statusquery-message}. No address means every recipient. */
  record StatusQuery(PapVersion version, String pushId, List<ClientAddress> addresses)
      implements PapRequest {}

  /** A {@code ccq-message}. */
  record CapabilitiesQuery(
      PapVersion version,
      Optional<String> queryId,
      Optional<ApplicationId> applicationId,
      ClientAddress address)
      implements PapRequest {}
}
