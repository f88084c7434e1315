package io.sippush.internal.gateway.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads where a push stands, and says why in a sentence (PPG 5.3). */
public final class Statuses {
  private static final String HIDDEN = "(hidden)";
  private static final Pattern URIS = Pattern.compile("(?i)\\b(sips?|tel|msrps?):\\S+");

  private Statuses() {}

  /**
   * Finds a push, or refuses. Another initiator's push is as good as none.
   *
   * @param initiator null for the operator, who sees every push by its id
   */
  public static PushRow find(Queries store, @Nullable String initiator, PushRef ref) {
    Optional<PushRow> found = Optional.empty();
    if (ref instanceof PushRef.Id given) {
      found =
          PushRow.idIn(given.id()).stream()
              .boxed()
              .findFirst()
              .flatMap(id -> push(store, id))
              .filter(
                  push ->
                      MessageDigest.isEqual(
                          push.publicId().getBytes(UTF_8), given.id().getBytes(UTF_8)));
    } else if (initiator != null && ref instanceof PushRef.PushId given) {
      found =
          store.named(List.of(new PushRow.Name(initiator, given.pushId()))).values().stream()
              .findFirst()
              .flatMap(id -> push(store, id));
    }
    return found
        .filter(push -> initiator == null || push.initiator().equals(initiator))
        .orElseThrow(
            () -> Reason.PUSH_NOT_FOUND.at("id", "There is no such push, or it has been purged."));
  }

  public static Optional<PushRow> push(Queries store, long id) {
    return Optional.ofNullable(store.pushes(List.of(id)).get(id));
  }

  public static List<Delivery> addresses(Queries store, PushRow push) {
    List<DeliveryKey> keys = push.addressKeys();
    Map<DeliveryKey, Delivery> found = store.deliveries(keys);
    return keys.stream().flatMap(key -> Stream.ofNullable(found.get(key))).toList();
  }

  private static Delivery spelled(Delivery delivery, Address as) {
    Delivery.Draft draft = delivery.edit();
    draft.spelling = as.spelling();
    return draft.done();
  }

  public static RefusedException unknown(Address name) {
    return Reason.ADDRESS_NOT_FOUND.at(
        "to", "No alias or group is called " + name.spelling() + ".");
  }

  /** Answers a status query for the given addresses, or for all if none is given. */
  public static PushStatus query(
      Queries store, @Nullable String initiator, PushRef ref, List<Address> only) {
    PushRow push = find(store, initiator, ref);
    List<Delivery> deliveries = addresses(store, push);
    if (!only.isEmpty()) {
      Map<String, Delivery> byAddress =
          deliveries.stream().collect(Collectors.toMap(d -> d.address(), d -> d));
      deliveries =
          only.stream()
              .flatMap(
                  address ->
                      Stream.ofNullable(byAddress.get(address.canonical()))
                          .map(d -> spelled(d, address)))
              .toList();
    }
    return of(store, push, deliveries, initiator != null);
  }

  /**
   * The status of a push for some of its deliveries.
   *
   * @param discreet whether to hide who is behind an alias
   */
  public static PushStatus of(
      Queries store, PushRow push, List<Delivery> deliveries, boolean discreet) {
    return new PushStatus(
        push.publicId(),
        push.initiator(),
        Optional.ofNullable(push.pushId()),
        push.resource(),
        push.contentType(),
        push.size(),
        push.priority(),
        push.method(),
        Instant.ofEpochMilli(push.received()),
        Instant.ofEpochMilli(push.expires()),
        push.options().context(),
        deliveries.stream()
            .map(delivery -> of(store, delivery, discreet && delivery.isNamed()))
            .toList());
  }

  private static AddressStatus of(Queries store, Delivery delivery, boolean hide) {
    Optional<Fanout> fanout =
        delivery.recipient() == null ? store.fanout(delivery.key()) : Optional.empty();
    boolean finished = delivery.phase() == Phase.FINISHED;
    String detail = explain(store, delivery, fanout);
    return new AddressStatus(
        delivery.spelling(),
        delivery.state(),
        Optional.ofNullable(finished ? delivery.evidence() : null),
        hide && delivery.attempts() > 0 ? withoutUris(detail) : detail,
        finished ? Optional.of(Instant.ofEpochMilli(delivery.due())) : Optional.empty(),
        delivery.attempts(),
        delivery.history().stream().map(attempt -> hide ? anonymous(attempt) : attempt).toList(),
        Optional.ofNullable(delivery.reply()),
        fanout.map(
            f -> new AddressStatus.Tally(f.members(), finished ? 0 : f.unfinished(), f.delivered)));
  }

  private static String explain(Queries store, Delivery delivery, Optional<Fanout> fanout) {
    return switch (delivery.phase()) {
      case FINISHED ->
          delivery.evidence() == null ? delivery.detail() : explain(delivery.evidence());
      case SENDING -> "An attempt has been under way since " + time(delivery.due()) + ".";
      case SCHEDULED ->
          delivery.isHandedOver()
              ? explainParked(delivery.detail())
              : "It may not be sent before " + time(delivery.due()) + ".";
      case PARKED -> explainParked(delivery.detail());
      case GROUP ->
          fanout
              .map(
                  f ->
                      f.expanded == 0 && f.notBefore > 0
                          ? "It may not be sent before " + time(f.notBefore) + "."
                          : f.unfinished()
                              + " of "
                              + f.members()
                              + " members are still to be reached.")
              .orElse("Its stored record is damaged.");
      case NEW, QUEUED ->
          explainQueued(
              delivery,
              store
                  .lanes(List.of(delivery.to()))
                  .getOrDefault(delivery.to(), Lane.idle(delivery.to())));
    };
  }

  private static String explainParked(String detail) {
    return detail.startsWith(Report.WAITS_FOR) || detail.startsWith(Report.REGISTERED_BUT)
        ? Character.toUpperCase(detail.charAt(0)) + detail.substring(1) + "."
        : "The user is registered, but no terminal takes this push.";
  }

  private static String explainQueued(Delivery delivery, Lane lane) {
    return switch (lane.stage()) {
      case HELD -> "The user is not registered; it will be sent when they return.";
      case PROBING ->
          "The user could not be reached, but is not proven to be absent; the next try is at "
              + time(lane.due())
              + ".";
      case RETRY ->
          delivery.notBefore() == lane.due() || delivery.failures() > 0
              ? (delivery.attempts() == 0 ? "Nothing could be sent (" : "The last attempt failed (")
                  + delivery.detail()
                  + "); the next is at "
                  + time(lane.due())
                  + "."
              : "It waits behind a push to this recipient that is to be retried at "
                  + time(lane.due())
                  + ".";
      case SENDING -> "It waits behind a push that is on its way to this recipient.";
      case STALLED ->
          delivery.attempts() == 0
              ? "It waits for the SIP core, which is down or busy. That uses no attempt."
              : "The last attempt failed ("
                  + delivery.detail()
                  + "); the next waits for the SIP core, which is down or busy.";
      case READY, IDLE -> "It waits for its turn among the pushes that are ready to go.";
    };
  }

  private static String explain(Evidence evidence) {
    return switch (evidence) {
      case NETWORK -> "The network took it over.";
      case TERMINAL -> "The terminal accepted it.";
      case FETCHED -> "The terminal fetched the content.";
      case CONFIRMED -> "The terminal confirmed every byte.";
    };
  }

  private static Attempt anonymous(Attempt a) {
    return new Attempt(
        a.number(),
        a.at(),
        a.bearer(),
        HIDDEN,
        a.mode(),
        a.callId(),
        a.outcome(),
        withoutUris(a.detail()),
        a.chargingId());
  }

  private static String withoutUris(String text) {
    return URIS.matcher(text).replaceAll(HIDDEN);
  }

  private static Instant time(long millis) {
    return Instant.ofEpochSecond(Math.floorDiv(millis, 1000));
  }
}
