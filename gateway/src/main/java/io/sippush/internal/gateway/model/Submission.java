package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A push as an initiator hands it in. Building one checks nothing: the gateway does, and refuses by
 * field.
 *
 * @param pushId the initiator's own name for the push, unique among those that we still hold
 * @param idempotent whether a repeat of this submission gets the first one's id, not a refusal
 */
public record Submission(
    List<Address> addresses,
    PushResource resource,
    String contentType,
    Body body,
    Priority priority,
    DeliveryMethod method,
    @Nullable String pushId,
    boolean idempotent,
    @Nullable Replacement replaces,
    @Nullable Instant deliverAfter,
    @Nullable Instant deliverBefore,
    @Nullable Duration ttl,
    Options options) {

  /**
   * An earlier push to cancel wherever that is assured (PPG 5.1.1.1).
   *
   * @param pendingOnly whether the new push goes only where the earlier one was cancelled
   */
  public record Replacement(PushRef push, boolean pendingOnly) {}

  public static Builder builder(
      List<Address> addresses, PushResource resource, String contentType, Body body) {
    return new Builder(List.copyOf(addresses), resource, contentType, body);
  }

  /** The optional parts. */
  public static final class Builder {
    private final List<Address> addresses;
    private final PushResource resource;
    private final String contentType;
    private final Body body;
    private final Map<String, String> headers = new LinkedHashMap<>();
    private final Map<String, String> context = new HashMap<>();
    private Priority priority = Priority.MEDIUM;
    private DeliveryMethod method = DeliveryMethod.UNCONFIRMED;
    private Mode mode = Mode.AUTO;
    private @Nullable String pushId;
    private boolean idempotent;
    private @Nullable Replacement replaces;
    private @Nullable Instant deliverAfter;
    private @Nullable Instant deliverBefore;
    private @Nullable Duration ttl;
    private boolean noTransform;
    private boolean awaitsReceipt;
    private @Nullable String collapseKey;
    private @Nullable Notify notifyTo;
    private Set<Via> bearers = Set.of();

    private Builder(List<Address> addresses, PushResource resource, String contentType, Body body) {
      this.addresses = addresses;
      this.resource = resource;
      this.contentType = contentType;
      this.body = body;
    }

    public Builder priority(Priority priority) {
      this.priority = priority;
      return this;
    }

    public Builder method(DeliveryMethod method) {
      this.method = method;
      return this;
    }

    public Builder mode(Mode mode) {
      this.mode = mode;
      return this;
    }

    /** Keeps the push to these bearers. */
    public Builder bearers(Set<Via> only) {
      bearers = Set.copyOf(only);
      return this;
    }

    public Builder awaitReceipt(boolean wanted) {
      awaitsReceipt = wanted;
      return this;
    }

    /** PAP's push-id: any second use is refused. */
    public Builder pushId(String pushId) {
      this.pushId = pushId;
      idempotent = false;
      return this;
    }

    /** A push-id whose second use, for the same push, gets the first answer again. */
    public Builder idempotencyKey(String key) {
      pushId = key;
      idempotent = true;
      return this;
    }

    public Builder replace(PushRef earlier, boolean pendingOnly) {
      replaces = new Replacement(earlier, pendingOnly);
      return this;
    }

    public Builder deliverAfter(Instant time) {
      deliverAfter = time;
      return this;
    }

    public Builder deliverBefore(Instant time) {
      deliverBefore = time;
      return this;
    }

    /** The lifetime, from acceptance. With a deliver-before time too, the earlier one counts. */
    public Builder ttl(Duration ttl) {
      this.ttl = ttl;
      return this;
    }

    /** Forbids deflating. A Cache-Control header that says no-transform does the same. */
    public Builder noTransform(boolean noTransform) {
      this.noTransform = noTransform;
      return this;
    }

    /** Offers a header for the terminal. Those that are not on the allow-list are dropped. */
    public Builder header(String name, String value) {
      headers.merge(name, value, (first, second) -> first + ", " + second);
      return this;
    }

    /** Cancels this initiator's waiting pushes with the same key, resource and recipient. */
    public Builder collapseKey(String key) {
      collapseKey = key;
      return this;
    }

    public Builder notifyTo(URI url, String format) {
      notifyTo = new Notify(url, format);
      return this;
    }

    /** Stores a note of the door's own, which comes back with status and notifications. */
    public Builder context(String name, String value) {
      context.put(name, value);
      return this;
    }

    public Submission build() {
      return new Submission(
          addresses,
          resource,
          contentType,
          body,
          priority,
          method,
          pushId,
          idempotent,
          replaces,
          deliverAfter,
          deliverBefore,
          ttl,
          new Options(
              mode,
              noTransform,
              Map.copyOf(headers),
              collapseKey,
              notifyTo,
              Map.copyOf(context),
              bearers,
              awaitsReceipt));
    }
  }
}
