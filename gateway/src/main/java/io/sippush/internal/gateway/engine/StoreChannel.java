package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.SharedTransaction;
import java.util.function.Consumer;

/** Reaches the other nodes through the shared store, with the engine's next commit. */
public record StoreChannel(SharedStore store, Inbox inbox) implements OtherNodes {
  @Override
  public void tell(String topic, String text) {
    if (text.length() <= MAX_CHARACTERS && text.indexOf(0) < 0) {
      inbox.writeIfThereIsRoom(tx -> ((SharedTransaction) tx).announce(topic + " " + text));
    }
  }

  @Override
  public void listen(String topic, Consumer<String> listener) {
    store.onAnnouncement(
        text -> {
          if (text.startsWith(topic + " ")) {
            listener.accept(text.substring(topic.length() + 1));
          }
        });
  }
}
