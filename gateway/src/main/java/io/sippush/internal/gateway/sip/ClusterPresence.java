package io.sippush.internal.gateway.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.SharedDirectory;
import io.sippush.sender.internal.SharedPresenceStore;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a sender's directory in the store that the nodes share. */
final class ClusterPresence implements SharedPresence, SharedPresenceStore {
  /** News that may wait for the database. Past it, REGISTER, OPTIONS and NOTIFY get 503. */
  static final int MAX_WAITING = 50_000;

  private static final Logger LOG = LoggerFactory.getLogger(ClusterPresence.class);
  private static final int BATCH = 256;

  private final Clock clock;
  private final Queue<PresenceBatch.Heard> waiting = new ConcurrentLinkedQueue<>();
  private final AtomicInteger count = new AtomicInteger();
  private volatile @Nullable SharedDirectory directory;
  private volatile Runnable wake = () -> {};
  private volatile boolean stopped;

  /** The node id under which the directory's subscriptions were taken. For the engine's thread. */
  private long heldAs;

  ClusterPresence(Clock clock) {
    this.clock = clock;
  }

  /** Makes the sender's directory. Called once, before any news. */
  SharedDirectory open(Directory.Parts parts) {
    SharedDirectory opened = new SharedDirectory(parts, this);
    directory = opened;
    return opened;
  }

  private SharedDirectory directory() {
    return requireNonNull(directory);
  }

  @Override
  public void keep(PresenceNews news, long at) {
    count.incrementAndGet();
    waiting.add(new PresenceBatch.Heard(news, at));
    wake.run();
  }

  @Override
  public boolean isFull() {
    return stopped || count.get() >= MAX_WAITING;
  }

  @Override
  public void stop() {
    stopped = true;
  }

  @Override
  public void listen(Runnable listener) {
    wake = listener;
  }

  @Override
  public boolean hasLearned() {
    return !waiting.isEmpty();
  }

  @Override
  public int subscriptions() {
    return directory().held();
  }

  @Override
  public Map<Recipient, RegistrationRow> recall(
      Registrations store, Collection<Recipient> recipients, Registrations.Lock lock) {
    Map<Recipient, Identity> identities = new HashMap<>();
    for (Recipient recipient : recipients) {
      try {
        identities.put(recipient, Identity.of(recipient.uri()));
      } catch (IllegalArgumentException noUri) {
        LOG.debug("Nobody can be registered under what is no URI", noUri);
      }
    }
    Map<String, RegistrationRow> rows =
        store.find(identities.values().stream().map(Identity::toString).toList(), lock);
    Map<Recipient, RegistrationRow> known = new HashMap<>();
    identities.forEach(
        (recipient, identity) -> {
          RegistrationRow row = rows.get(identity.toString());
          directory().recall(identity, row == null ? null : read(row));
          if (row != null) {
            known.put(recipient, row);
          }
        });
    return known;
  }

  @Override
  public RecipientView describe(SharedStore store, Recipient recipient) {
    Identity identity = Identity.of(recipient.uri());
    RegistrationRow row =
        store.registrations(List.of(identity.toString())).get(identity.toString());
    return Presences.view(
        directory().view(row == null ? null : read(row), identity, now()), recipient.gruu());
  }

  /** One unreadable row must not stop every turn that meets it. */
  static UserPresence read(RegistrationRow row) {
    try {
      return SavedPresence.readShared(row.state());
    } catch (IllegalArgumentException e) {
      LOG.warn(
          "A stored registration cannot be read ({}). It will be learned again.", e.getMessage());
      return UserPresence.unknown(Identity.of(row.identity()));
    }
  }

  @Override
  public Update next(int takeOver) {
    List<PresenceBatch.Heard> changes = new ArrayList<>();
    for (PresenceBatch.Heard next; changes.size() < BATCH && (next = waiting.poll()) != null; ) {
      changes.add(next);
    }
    count.addAndGet(-changes.size());
    return new Update() {
      private boolean claimed = takeOver == 0;

      @Override
      public Applied apply(Registrations store, long node) {
        if (!claimed) {
          // Kept with the changes: after a commit that only seemed to fail, they are ours already.
          Stream.concat(store.orphaned(takeOver).stream(), store.doubted(node, takeOver).stream())
              .map(identity -> new PresenceNews.TimePassed(Identity.of(identity)))
              .forEach(review -> changes.add(new PresenceBatch.Heard(review, now())));
          claimed = true;
        }
        Applied applied = new PresenceBatch(store, directory(), node, now()).apply(changes);
        return new Applied(
            applied.news(),
            () -> {
              if (heldAs != node) {
                heldAs = node;
                directory().abandonAll();
              }
              applied.onCommit().run();
            });
      }
    };
  }

  private long now() {
    return clock.instant().getEpochSecond();
  }
}
