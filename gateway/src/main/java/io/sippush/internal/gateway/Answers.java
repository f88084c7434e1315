package io.sippush.internal.gateway;

import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.store.StoreException;
import java.time.Duration;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns refusals, and a store that cannot be read, into answers. */
final class Answers {
  private static final Logger LOG = LoggerFactory.getLogger(Answers.class);

  private Answers() {}

  static <T> Answer<T> of(Supplier<T> work) {
    try {
      return new Answer.Ok<>(work.get());
    } catch (RefusedException e) {
      return new Answer.Refused<>(e.refusal());
    } catch (StoreException e) {
      LOG.debug("A read failed", e);
      return new Answer.Refused<>(
          Refusal.Reason.UNAVAILABLE
              .retryAfter(Duration.ofSeconds(5), "The server cannot read its store.")
              .refusal());
    }
  }
}
