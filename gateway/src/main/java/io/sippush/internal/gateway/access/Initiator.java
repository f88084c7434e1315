package io.sippush.internal.gateway.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.http.AddressRange;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * A Push Initiator, and what it may do. An empty list allows everything.
 *
 * @param webhookSecret signs JSON notifications
 * @param recipients patterns over canonical addresses, such as {@code sip:*@example.net}, {@code
 *     tel:+1555*} or {@code user:news-*}
 * @param contentTypes patterns such as {@code text/*}
 * @param rate addresses per second, or 0 for no limit
 * @param burst how many addresses may come at once
 * @param maxPending how many deliveries may be without a final state
 * @param sms whether its pushes may cost SMS
 * @param weight its part of what initiators share, in proportion to the others' weights
 * @param maxPriority a push that asks for more gets this
 */
public record Initiator(
    String name,
    Secret secret,
    Optional<Secret> webhookSecret,
    List<AddressRange> sources,
    Set<PushResource> resources,
    List<String> recipients,
    List<String> contentTypes,
    long maxContentBytes,
    double rate,
    int burst,
    long maxPending,
    boolean sms,
    int weight,
    Priority maxPriority) {
  private static final int MAX_WEIGHT = 100;

  public static Builder builder(String name, Secret secret) {
    return new Builder(name, secret);
  }

  /** The priority that a push gets which asks for this one. */
  public Priority capped(Priority asked) {
    return asked.compareTo(maxPriority) < 0 ? maxPriority : asked;
  }

  /** The webhook secret, or else the password where that is known in the clear. */
  public Optional<byte[]> signingKey() {
    return webhookSecret.orElse(secret).plainText().map(text -> text.getBytes(UTF_8));
  }

  /** Setters throw {@link IllegalArgumentException} for a value out of range. */
  public static final class Builder {
    private final String name;
    private final Secret secret;
    private Optional<Secret> webhookSecret = Optional.empty();
    private List<AddressRange> sources = List.of();
    private Set<PushResource> resources = Set.of();
    private List<String> recipients = List.of();
    private List<String> contentTypes = List.of();
    private long maxContentBytes = Long.MAX_VALUE;
    private double rate;
    private int burst;
    private long maxPending = Long.MAX_VALUE;
    private boolean sms = true;
    private int weight = 1;
    private Priority maxPriority = Priority.HIGH;

    private Builder(String name, Secret secret) {
      if (!name.matches("[^\\s\\p{Cntrl}:*]{1,64}")) {
        throw new IllegalArgumentException(
            "an initiator's name has 1 to 64 characters, and no space, colon or asterisk");
      }
      this.name = name;
      this.secret = secret;
    }

    public Builder webhookSecret(String key) {
      webhookSecret = Optional.of(Secret.plain(key));
      return this;
    }

    public Builder sources(Collection<AddressRange> ranges) {
      sources = List.copyOf(ranges);
      return this;
    }

    public Builder resources(Collection<PushResource> allowed) {
      resources = Set.copyOf(allowed);
      return this;
    }

    public Builder recipients(Collection<String> patterns) {
      recipients = List.copyOf(patterns);
      return this;
    }

    public Builder contentTypes(Collection<String> patterns) {
      contentTypes = patterns.stream().map(p -> p.toLowerCase(Locale.ROOT)).toList();
      return this;
    }

    public Builder maxContentBytes(long bytes) {
      require(bytes > 0, "the largest content");
      maxContentBytes = bytes;
      return this;
    }

    public Builder rate(double perSecond, int burst) {
      require(perSecond > 0 && burst > 0, "a rate and its burst");
      rate = perSecond;
      this.burst = burst;
      return this;
    }

    public Builder maxPending(long deliveries) {
      require(deliveries > 0, "the queue quota");
      maxPending = deliveries;
      return this;
    }

    public Builder sms(boolean allowed) {
      sms = allowed;
      return this;
    }

    public Builder weight(int part) {
      if (part < 1 || part > MAX_WEIGHT) {
        throw new IllegalArgumentException(
            "a weight must be from 1 to " + MAX_WEIGHT + ", not " + part);
      }
      weight = part;
      return this;
    }

    public Builder maxPriority(Priority highest) {
      maxPriority = highest;
      return this;
    }

    public Initiator build() {
      return new Initiator(
          name,
          secret,
          webhookSecret,
          sources,
          resources,
          recipients,
          contentTypes,
          maxContentBytes,
          rate,
          burst,
          maxPending,
          sms,
          weight,
          maxPriority);
    }

    private static void require(boolean positive, String what) {
      if (!positive) {
        throw new IllegalArgumentException(what + " must be above zero");
      }
    }
  }
}
