package io.sippush.bench;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** A bearer with no network: a user is either away, or takes each push at once. */
final class BacklogBearer implements Bearer {
  private final Set<Recipient> present = ConcurrentHashMap.newKeySet();
  private volatile Consumer<News> listener = news -> {};

  void register(Recipient user) {
    present.add(user);
    listener.accept(new News(user.uri(), List.of(user), true, null));
  }

  @Override
  public Sending send(Parcel parcel) {
    Report.Leg leg =
        new Report.Leg("sip", parcel.to().uri(), "pager", parcel.id(), "delivered", "", "");
    Report report =
        new Report(new Report.Delivered(Evidence.TERMINAL, null), "", true, List.of(leg));
    return new Sending(CompletableFuture.completedFuture(report), () -> {});
  }

  @Override
  public boolean isAway(Recipient recipient) {
    return !present.contains(recipient);
  }

  @Override
  public List<Recipient> identities(Recipient recipient) {
    return List.of();
  }

  @Override
  public RecipientView describe(Recipient recipient) {
    return new RecipientView(
        isAway(recipient) ? RecipientView.Presence.ABSENT : RecipientView.Presence.REGISTERED,
        List.of(),
        List.of(),
        0);
  }

  @Override
  public void listen(Consumer<News> listener) {
    this.listener = listener;
  }

  @Override
  public CompletableFuture<Void> restore(byte[] saved) {
    throw new IllegalArgumentException("this bearer saves nothing");
  }
}
