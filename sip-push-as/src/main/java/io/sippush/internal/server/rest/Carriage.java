package io.sippush.internal.server.rest;

import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.text.Quantities;
import java.net.URI;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The parameters that say how content travels. PAP has no words for them, so it takes them too. */
public final class Carriage {
  static final Set<String> PARAMETERS =
      Set.of(
          "mode", "collapse-key", "await-receipt", "content-url", "content-size", "content-sha1");

  private Carriage() {}

  /** Content that stays with the initiator (SIP Push 8.1.2), if the query names any. */
  public static Optional<Body> link(Query query) {
    Optional<URI> url = query.get("content-url", Query.spaceless(URI::create));
    Optional<Long> size = query.get("content-size", Quantities::number);
    Optional<String> sha1 = query.get("content-sha1");
    if (url.isEmpty() && (size.isPresent() || sha1.isPresent())) {
      throw Reason.BAD_REQUEST.at(
          "content-url", "A size or a hash needs the URL that it describes.");
    }
    return url.map(
        at -> new Body.Linked(at, size.map(OptionalLong::of).orElse(OptionalLong.empty()), sha1));
  }

  public static RefusedException linkWithContent() {
    return Reason.BAD_REQUEST.at("content-url", "Give the content or its URL, not both.");
  }

  public static void apply(Query query, Submission.Builder push) {
    query.choice("mode", Mode.class).ifPresent(push::mode);
    query.get("collapse-key").ifPresent(push::collapseKey);
    query.get("await-receipt", Quantities::flag).ifPresent(push::awaitReceipt);
  }
}
