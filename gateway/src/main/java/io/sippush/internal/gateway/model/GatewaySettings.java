package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.Set;

/** The gateway's limits and times. Each has a default; the builder says what they mean. */
public record GatewaySettings(
    Set<PushResource> resources,
    boolean optIn,
    TelephoneNumbers numbers,
    long maxContentBytes,
    int maxAddresses,
    List<String> blockedContentTypes,
    List<String> contentHeaders,
    Duration defaultLifetime,
    Duration maxLifetime,
    int maxWaitingPerRecipient,
    int maxInFlight,
    OptionalLong maxInFlightBytes,
    int maxReady,
    boolean readyCountsBehindAttempts,
    int maxAttempts,
    Duration firstRetry,
    Duration maxRetry,
    Duration absentRetry,
    Duration notificationLifetime,
    Duration retention,
    Duration chargingRetention,
    Duration drainTimeout,
    Duration cancelPatience) {

  public static final int MOST_IN_FLIGHT = 100_000;

  public static Builder builder() {
    return new Builder();
  }

  /** Setters throw {@link IllegalArgumentException} for a value out of range. */
  public static final class Builder {
    private static final Duration LONGEST = Duration.ofDays(3650);

    private Set<PushResource> resources = Set.of();
    private boolean optIn;
    private TelephoneNumbers numbers = TelephoneNumbers.WITHOUT_COUNTRY;
    private long maxContentBytes = 4L << 30;
    private int maxAddresses = 1000;
    private List<String> blockedContentTypes = List.of();
    private List<String> contentHeaders =
        List.of(
            "Cache-Control",
            "Content-Disposition",
            "Content-Encoding",
            "Content-Language",
            "Content-Location",
            "ETag",
            "Last-Modified",
            "X-Wap-Content-URI",
            "X-Wap-Initiator-URI");
    private Duration defaultLifetime = Duration.ofDays(3);
    private Duration maxLifetime = Duration.ofDays(30);
    private int maxWaitingPerRecipient = 10_000;
    private int maxInFlight = MOST_IN_FLIGHT;
    private OptionalLong maxInFlightBytes = OptionalLong.empty();
    private int maxReady = 20_000;
    private boolean readyCountsBehindAttempts;
    private int maxAttempts = 30;
    private Duration firstRetry = Duration.ofSeconds(1);
    private Duration maxRetry = Duration.ofMinutes(10);
    private Duration absentRetry = Duration.ofMinutes(5);
    private Duration notificationLifetime = Duration.ofDays(1);
    private Duration retention = Duration.ofDays(1);
    private Duration chargingRetention = Duration.ofDays(7);
    private Duration drainTimeout = Duration.ofSeconds(20);
    private Duration cancelPatience = Duration.ofSeconds(4);

    private Builder() {}

    /** The resources that we serve; empty means any. */
    public Builder resources(Collection<PushResource> served) {
      resources = Set.copyOf(served);
      return this;
    }

    /** Whether a subscriber gets only what a rule allows. */
    public Builder optIn(boolean optIn) {
      this.optIn = optIn;
      return this;
    }

    public Builder numbers(TelephoneNumbers reader) {
      numbers = reader;
      return this;
    }

    public Builder maxContentBytes(long bytes) {
      maxContentBytes = within("the largest content", bytes, Long.MAX_VALUE);
      return this;
    }

    public Builder maxAddresses(int addresses) {
      maxAddresses = (int) within("the addresses of a push", addresses, 10_000);
      return this;
    }

    /** Media types that nobody may push; {@code *} stands for any text. */
    public Builder blockedContentTypes(Collection<String> patterns) {
      blockedContentTypes = patterns.stream().map(p -> p.toLowerCase(Locale.ROOT)).toList();
      return this;
    }

    /** The only headers that reach a terminal. */
    public Builder contentHeaders(Collection<String> names) {
      contentHeaders = List.copyOf(names);
      return this;
    }

    /** How long a push with no deadline of its own waits, from when it may first be sent. */
    public Builder defaultLifetime(Duration time) {
      defaultLifetime = positive("the default lifetime", time);
      return this;
    }

    /** A later deadline is brought forward to this, from acceptance. */
    public Builder maxLifetime(Duration time) {
      maxLifetime = positive("the longest lifetime", time);
      return this;
    }

    public Builder maxWaitingPerRecipient(int pushes) {
      maxWaitingPerRecipient =
          (int) within("the pushes that wait for a user", pushes, Integer.MAX_VALUE);
      return this;
    }

    /** Recipients with an attempt under way. */
    public Builder maxInFlight(int pushes) {
      maxInFlight = (int) within("the pushes in flight", pushes, MOST_IN_FLIGHT);
      return this;
    }

    /**
     * What attempts under way may hold of the heap. Unless it is set, that follows from the heap's
     * size.
     */
    public Builder maxInFlightBytes(long bytes) {
      maxInFlightBytes =
          OptionalLong.of(within("the size of the pushes in flight", bytes, 1L << 50));
      return this;
    }

    /**
     * The ready backlog at which submissions are refused; twice this for high priority. Unless it
     * is set, pushes that wait behind an attempt are not counted, since a slow terminal is no
     * overload.
     */
    public Builder maxReady(int pushes) {
      maxReady = (int) within("the ready backlog", pushes, Integer.MAX_VALUE);
      readyCountsBehindAttempts = true;
      return this;
    }

    /** Failed or deferred attempts before giving up. Waiting for the user does not count. */
    public Builder maxAttempts(int attempts) {
      maxAttempts = (int) within("the attempts", attempts, Integer.MAX_VALUE);
      return this;
    }

    /** The first pause before a retry. It doubles each time, up to {@link #maxRetry}. */
    public Builder firstRetry(Duration time) {
      firstRetry = positive("the first retry", time);
      return this;
    }

    public Builder maxRetry(Duration time) {
      maxRetry = positive("the longest retry", time);
      return this;
    }

    /** How often to try an absent user of whom the network gives no news. */
    public Builder absentRetry(Duration time) {
      absentRetry = positive("the retry for an absent user", time);
      return this;
    }

    /** How long a result notification is retried. */
    public Builder notificationLifetime(Duration time) {
      notificationLifetime = positive("the lifetime of a notification", time);
      return this;
    }

    /** How long a finished push can be queried, and keeps its push-id taken. */
    public Builder retention(Duration time) {
      retention = positive("the retention", time);
      return this;
    }

    /** How long charging records are kept; never less than pushes are. */
    public Builder chargingRetention(Duration time) {
      chargingRetention = positive("the retention of charging records", time);
      return this;
    }

    /** How long closing waits for attempts under way. */
    public Builder drainTimeout(Duration time) {
      drainTimeout = time.isZero() ? time : positive("the time to drain", time);
      return this;
    }

    /** How long the answer to a cancellation waits to see what comes of an attempt under way. */
    public Builder cancelPatience(Duration time) {
      cancelPatience = time;
      return this;
    }

    public GatewaySettings build() {
      return new GatewaySettings(
          resources,
          optIn,
          numbers,
          maxContentBytes,
          maxAddresses,
          blockedContentTypes,
          contentHeaders,
          defaultLifetime,
          maxLifetime,
          maxWaitingPerRecipient,
          maxInFlight,
          maxInFlightBytes,
          maxReady,
          readyCountsBehindAttempts,
          maxAttempts,
          firstRetry,
          maxRetry,
          absentRetry,
          notificationLifetime,
          retention,
          chargingRetention,
          drainTimeout,
          cancelPatience);
    }

    private static long within(String what, long value, long max) {
      if (value < 1 || value > max) {
        throw new IllegalArgumentException(what + " must be from 1 to " + max + ", not " + value);
      }
      return value;
    }

    private static Duration positive(String what, Duration time) {
      if (time.compareTo(Duration.ofMillis(1)) < 0 || time.compareTo(LONGEST) > 0) {
        throw new IllegalArgumentException(what + " must be from 1 ms to ten years, not " + time);
      }
      return time;
    }
  }
}
