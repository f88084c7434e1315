package io.sippush.internal.gateway.bearer;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedStore;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * The part of a bearer that keeps its knowledge of users in a store which nodes share. The engine
 * calls it inside its turns, so what is learned and what waited for it commit together.
 */
public interface SharedPresence {
  /** Names who is to be woken when something has been learned. */
  void listen(Runnable wake);

  /**
   * Has the bearer's next answers about these recipients come from the store as it is now.
   *
   * @return the user behind each, of those that the store knows
   */
  Map<Recipient, RegistrationRow> recall(
      Registrations store, Collection<Recipient> recipients, Registrations.Lock lock);

  /** As {@link Bearer#describe}, from the store. Blocks. */
  RecipientView describe(SharedStore store, Recipient recipient);

  boolean hasLearned();

  /** Takes no more news, since it might never be stored. */
  void stop();

  /**
   * Takes a turn's worth of what was learned.
   *
   * @param takeOver how many subscriptions of lost nodes the update may take as well
   */
  Update next(int takeOver);

  /** The users whose subscription this node has. */
  int subscriptions();

  /** Work that may be applied again if its turn fails. */
  interface Update {
    Applied apply(Registrations store, long node);
  }

  /** The news for those who wait, and what to do on the engine's thread once it is committed. */
  record Applied(List<Bearer.News> news, Runnable onCommit) {}
}
