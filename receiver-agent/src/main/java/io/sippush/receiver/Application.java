package io.sippush.receiver;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.sip.message.MediaType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A handler, and its place in line. */
final class Application {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);

  final PushHandler handler;
  final List<String> acceptTypes;

  /** The last hand-over; the next waits for it. Used on the SIP thread. */
  CompletableFuture<?> last = CompletableFuture.completedFuture(true);

  Application(PushHandler handler) {
    this.handler = handler;
    this.acceptTypes =
        handler.acceptTypes().stream()
            .map(type -> MediaType.parse(MediaType.checked(type.equals("*") ? "*/*" : type)).type())
            .toList();
  }

  boolean accepts(String type) {
    return acceptTypes.stream()
        .anyMatch(range -> MediaType.parse(range).includes(MediaType.parse(type)));
  }

  void failed(PushOffer offer, String reason) {
    LOG.warn(
        "Push {} for {} did not arrive: {}",
        HeaderText.excerpt(offer.id().orElse("")),
        offer.resource(),
        reason);
    tell(() -> handler.failed(offer, reason));
  }

  void progress(PushOffer offer, long bytes) {
    tell(() -> handler.progress(offer, bytes));
  }

  /** These calls only inform, so one that throws must not change what becomes of a push. */
  private static void tell(Runnable news) {
    try {
      news.run();
    } catch (RuntimeException e) {
      LOG.error("A handler failed on news of a push", e);
    }
  }
}
