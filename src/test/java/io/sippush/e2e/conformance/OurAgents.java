package io.sippush.e2e.conformance;

import static io.sippush.testcore.conformance.Feature.CANCEL;
import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;
import static io.sippush.testcore.conformance.Feature.SEVERAL_FILES;
import static io.sippush.testcore.conformance.Feature.UAPROF;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.receiver.ReceivedPush;
import io.sippush.sender.Delivery;
import io.sippush.sender.Mode;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Trigger;
import io.sippush.testcore.conformance.Verdict;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;

/** Runs every case against our own agents, with every feature declared. */
final class OurAgents {
  static final Duration WAIT = Duration.ofSeconds(30);
  private static final String TYPE = "application/vnd.oma.push";
  private static final String PASSWORD = "open sesame";

  private OurAgents() {}

  static Conformance.Builder runner(Role role) {
    return Conformance.of(role)
        .listen("127.0.0.1:0")
        .resources("mms.ua", "wml.ua")
        .password(PASSWORD)
        .outsider("127.0.0.2")
        .supports(PAGER, SESSION, OPTIONS, UAPROF, CANCEL, SEVERAL_FILES)
        .timeout(WAIT)
        .patience(WAIT)
        .silence(Duration.ofMillis(300));
  }

  /** Starts a sender on sockets of its own, or on a stack. */
  interface SenderStart {
    PushSender start(PushSender.Builder builder) throws IOException;
  }

  static Report sender(Conformance runner, String core, String transport, SenderStart how)
      throws IOException {
    Map<String, Delivery> deliveries = new ConcurrentHashMap<>();
    try (PushSender sender =
        how.start(
            PushSender.builder()
                .identity("sip:psa@example.test")
                .core(core + ";transport=" + transport)
                .resources("mms.ua", "wml.ua")
                .trustedUsers(user -> user.toString().endsWith("@example.test"))
                .allowOutbound("127.0.0.1/32")
                .fetchGrace(Duration.ZERO))) {
      return runner.run(
          address(sender.sipAddresses(), transport),
          action -> {
            synchronized (deliveries) {
              if (action instanceof Action.Send send) {
                List<Push> pushes = new ArrayList<>();
                for (Path file : send.files()) {
                  pushes.add(
                      Push.to(send.to())
                          .app(send.resource())
                          .body(send.type(), Files.readAllBytes(file))
                          .mode(send.session() ? Mode.SESSION : Mode.AUTO)
                          .build());
                }
                deliveries.put(
                    send.id(),
                    pushes.size() == 1
                        ? sender.send(pushes.get(0))
                        : sender.sendTogether(pushes).get(0));
              } else if (action instanceof Action.Cancel cancel) {
                deliveries.get(cancel.id()).cancel();
              }
            }
          });
    }
  }

  static Report receiver(
      Conformance runner, String core, UnaryOperator<PushReceiver.Builder> change)
      throws IOException {
    PushHandler handler =
        new PushHandler() {
          @Override
          public void handle(ReceivedPush push) {}

          @Override
          public List<String> acceptTypes() {
            return List.of(TYPE);
          }
        };
    try (PushReceiver receiver =
        change
            .apply(PushReceiver.builder())
            .identity("sip:bob@example.test")
            .core(core)
            .sender("sip:psa@example.test")
            .credentials("bob", PASSWORD)
            .profile(URI.create("http://profiles.invalid/bob.rdf"))
            .on("mms.ua", handler)
            .on("wml.ua", handler)
            .build()) {
      Trigger trigger =
          action -> {
            if (action instanceof Action.Drop drop) {
              receiver.drop(drop.resource());
            } else {
              receiver.close();
            }
          };
      return receiver.sipAddresses().isEmpty()
          ? runner.run(trigger)
          : runner.run(
              address(receiver.sipAddresses(), core.replaceFirst(".*transport=", "")), trigger);
    }
  }

  static void passesEverything(Role role, Conformance runner, String core, String transport)
      throws IOException {
    passesEverything(
        role == Role.SENDER
            ? sender(runner, core, transport, PushSender.Builder::build)
            : receiver(runner, core + ";transport=" + transport, builder -> builder));
  }

  /** Not one case may be waived: all that can be seen must pass. */
  static void passesEverything(Report report) {
    assertThat(report.findings())
        .as(report.text())
        .allMatch(
            finding ->
                finding.verdict()
                    == (finding.requirement().observable()
                        ? Verdict.PASSED
                        : Verdict.NOT_OBSERVABLE));
    assertThat(report.items().values()).containsOnly(Verdict.PASSED);
  }

  static String address(List<String> listeners, String transport) {
    return listeners.stream()
        .filter(address -> address.startsWith(transport))
        .findFirst()
        .orElseThrow();
  }
}
