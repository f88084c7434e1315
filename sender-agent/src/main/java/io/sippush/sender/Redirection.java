package io.sippush.sender;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipResponse;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Follows the 3xx answers to one push (RFC 3261 8.1.3.4). A Contact counts only as a recipient, as
 * an initiator could have written it: the request still goes through the cores. Used on the SIP
 * thread.
 */
final class Redirection {
  private static final int MAX_TARGETS = 4;
  private final List<Push> pushes;
  private final Function<List<Push>, CompletableFuture<List<PartialResult>>> delivery;
  private final SipLoop loop;
  private final Deque<String> untried = new ArrayDeque<>();
  private final Set<String> seen = new HashSet<>();
  private @Nullable String whyNotFollowed;

  Redirection(
      List<Push> pushes,
      Function<List<Push>, CompletableFuture<List<PartialResult>>> delivery,
      SipLoop loop) {
    this.pushes = pushes;
    this.delivery = delivery;
    this.loop = loop;
    seen.add(pushes.get(0).recipient());
  }

  static boolean isCalledFor(PartialResult result) {
    return result.answers().stream().anyMatch(Redirection::isRedirect);
  }

  /** 305 names a proxy and 380 another service; neither names a recipient. */
  private static boolean isRedirect(SipResponse response) {
    return response.understoodStatus() >= 300 && response.understoodStatus() <= 302;
  }

  /** The results, once each recipient that they name has been tried, or one has taken the push. */
  CompletableFuture<List<PartialResult>> follow(List<PartialResult> results) {
    learnFrom(results.get(0));
    return next(results);
  }

  private void learnFrom(PartialResult result) {
    boolean secure = SipUri.isSips(pushes.get(0).recipient());
    List<NameAddress> contacts =
        result.answers().stream()
            .filter(Redirection::isRedirect)
            .flatMap(response -> response.headers().addresses("Contact").stream())
            .sorted(Comparator.comparingDouble(Redirection::quality).reversed())
            .toList();
    for (NameAddress contact : contacts) {
      String uri;
      String recipient;
      try {
        uri = recipientIn(contact.uri());
        recipient = pushes.get(0).redirectedTo(uri).recipient();
      } catch (IllegalArgumentException noRecipient) {
        whyNotFollowed = "it names no sip:, sips: or tel: URI";
        continue;
      }
      if (secure && !SipUri.isSips(recipient)) {
        whyNotFollowed = "it would give up TLS";
      } else if (seen.size() > MAX_TARGETS) {
        whyNotFollowed = MAX_TARGETS + " redirects are the most";
      } else if (seen.add(recipient)) {
        untried.add(uri);
      } else {
        whyNotFollowed = "it leads in a circle";
      }
    }
  }

  /** A GRUU is sent as it is written, so what else a terminal has put in it is taken out. */
  private static String recipientIn(String contact) {
    Identity user = Identity.of(contact);
    if (Gruu.parse(contact).isEmpty()) {
      return user.requestUri();
    }
    String gr = SipUri.parse(contact).parameters().get("gr").orElse("");
    return Gruu.of(SipUri.parse(user.toString()).with(Parameters.NONE.with("gr", gr)).toString())
        .toString();
  }

  private static double quality(NameAddress contact) {
    return contact
        .parameters()
        .get("q")
        .filter(q -> q.matches("[01](\\.\\d{0,3})?"))
        .map(Double::parseDouble)
        .orElse(1.0);
  }

  private CompletableFuture<List<PartialResult>> next(List<PartialResult> results) {
    boolean open =
        results.stream()
            .noneMatch(
                each ->
                    each.result().mayHaveArrived()
                        || each.outcome() instanceof Outcome.Cancelled
                        || each.outcome() instanceof Outcome.Declined);
    String uri = open ? untried.poll() : null;
    if (uri == null) {
      return CompletableFuture.completedFuture(results.stream().map(this::explained).toList());
    }
    List<Push> redirected = pushes.stream().map(push -> push.redirectedTo(uri)).toList();
    return CompletableFuture.completedFuture(redirected.get(0).recipient())
        .thenCompose(pushes.get(0).mayRedirect)
        .handleAsync((permitted, failure) -> tried(redirected, permitted), loop::post)
        .thenCompose(later -> later)
        .thenCompose(later -> next(later.isEmpty() ? results : joined(results, later)));
  }

  /** Gives no results if the recipient is ruled out. With null, the check has failed. */
  private CompletableFuture<List<PartialResult>> tried(
      List<Push> redirected, @Nullable Boolean permitted) {
    if (permitted == null) {
      Outcome undecided = new Outcome.Failed("a redirect could not be checked", false);
      return CompletableFuture.completedFuture(
          Collections.nCopies(pushes.size(), PartialResult.unsent(undecided)));
    } else if (!permitted) {
      whyNotFollowed = "this push may not go to that recipient";
      return CompletableFuture.completedFuture(List.of());
    }
    return delivery.apply(redirected);
  }

  private List<PartialResult> joined(List<PartialResult> earlier, List<PartialResult> later) {
    learnFrom(later.get(0));
    return IntStream.range(0, later.size())
        .mapToObj(i -> PartialResult.anyOf(List.of(earlier.get(i), later.get(i))))
        .toList();
  }

  private PartialResult explained(PartialResult result) {
    return whyNotFollowed != null
            && result.outcome() instanceof Outcome.Refused refused
            && refused.status() / 100 == 3
        ? result.with(
            new Outcome.Refused(
                refused.status(), refused.reason() + ", which is not followed: " + whyNotFollowed))
        : result;
  }
}
