package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All cases, in the order in which they run: those that end the registration come last. */
public final class Catalog {
  static final List<Case<ReceiverStage>> RECEIVER =
      Stream.of(
              RegistrationCases.joining(),
              CapabilityDeliveryCases.headers(),
              CapabilityDeliveryCases.body(),
              CapabilityDeliveryCases.afterTheAnswer(),
              ReceivingCases.pager(),
              ReceivingCases.session(),
              ReceivingCases.security(),
              RegistrationCases.leaving())
          .flatMap(List::stream)
          .toList();
  static final List<Case<SenderStage>> SENDER =
      Stream.of(
              CapabilityReceptionCases.all(),
              SendingCases.pager(),
              SendingCases.offer(),
              SendingCases.session(),
              SendingCases.general())
          .flatMap(List::stream)
          .toList();

  private Catalog() {}

  public static List<Requirement> requirements(Role role) {
    return role == Role.SENDER
        ? SENDER.stream().map(Case::requirement).toList()
        : RECEIVER.stream().map(Case::requirement).toList();
  }

  /** The ids that match. A pattern that matches none is a slip, and is refused. */
  public static Set<String> matching(Role role, List<String> patterns) {
    Set<String> ids = new HashSet<>();
    for (String pattern : patterns) {
      Pattern glob =
          Pattern.compile(
              Stream.of(pattern.strip().split("\\*+", -1))
                  .map(Pattern::quote)
                  .collect(Collectors.joining(".*")),
              Pattern.CASE_INSENSITIVE);
      List<String> found =
          requirements(role).stream().map(Requirement::id).filter(glob.asMatchPredicate()).toList();
      if (found.isEmpty()) {
        throw new IllegalArgumentException(
            "no case for a " + Text.words(role) + " matches \"" + Text.line(pattern) + '"');
      }
      ids.addAll(found);
    }
    return Set.copyOf(ids);
  }

  public static Stage stage(Settings settings) throws IOException {
    Scope scope = new Scope();
    try {
      Stage stage =
          settings.role == Role.SENDER
              ? new SenderStage(settings, scope)
              : new ReceiverStage(settings, scope);
      stage.port.start(stage::answer);
      return stage;
    } catch (IOException e) {
      scope.close();
      throw e;
    }
  }
}
