package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import java.util.List;
import java.util.stream.Collectors;

/** What to do with a push now. */
public sealed interface TargetPlan {

  /** Send a request to each of these. */
  record Send(List<Destination> destinations) implements TargetPlan {}

  /** Send nothing, since we know the answer (SIP Push 9.4). */
  sealed interface Hold extends TargetPlan {}

  /** No terminal of the user is registered. */
  record UserAbsent() implements Hold {}

  /** The terminal that the push names is not registered. */
  record TerminalAbsent() implements Hold {}

  /** The terminals take only these other resources. */
  record ResourceNotTaken(List<PushResource> taken) implements Hold {
    private static final int MOST_LISTED = 12;

    /** The resources as words of a sentence. */
    public String listTaken() {
      String first =
          taken.stream()
              .limit(MOST_LISTED)
              .map(PushResource::toString)
              .collect(Collectors.joining(", "));
      return taken.size() <= MOST_LISTED
          ? first
          : first + " and " + (taken.size() - MOST_LISTED) + " more";
    }
  }
}
