package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.PushRow;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A submission that has passed every check that needs no store, with its content made durable.
 *
 * @param nonce the random half of its public id
 */
public record Screened(
    Initiator initiator,
    Submission submission,
    Options options,
    Content content,
    long expires,
    long nonce) {
  /** The addresses, with the first spelling of any that was given twice. */
  List<Address> addresses() {
    if (submission.addresses().size() == 1) {
      return submission.addresses();
    }
    Set<String> seen = new HashSet<>();
    return submission.addresses().stream()
        .filter(address -> seen.add(address.canonical()))
        .toList();
  }

  Priority priority() {
    return initiator.capped(submission.priority());
  }

  PushRow.@Nullable Name name() {
    String pushId = submission.pushId();
    return pushId == null ? null : new PushRow.Name(initiator.name(), pushId);
  }

  /** What it costs the engine while it waits for its turn. */
  int weight() {
    return submission.addresses().size()
        + (options.characters()
                + (content instanceof Content.Inline inline ? inline.bytes().length : 0))
            / Command.BYTES_PER_WEIGHT;
  }
}
