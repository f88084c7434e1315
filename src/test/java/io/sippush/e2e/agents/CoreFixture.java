package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.PushSender;
import io.sippush.testcore.Packet;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Agents around the test core. */
abstract class CoreFixture extends AgentsFixture {
  TestCore core;

  void start(TestCore.Builder setUp, Consumer<PushSender.Builder> change) throws IOException {
    core = closing(setUp.start());
    startSender(core.uri(), change);
    String transport = core.uri().endsWith("tcp") ? "tcp" : "udp";
    core.attach(
        PSA,
        sender.sipAddresses().stream()
            .filter(address -> address.startsWith(transport))
            .findFirst()
            .orElseThrow());
  }

  void start() throws IOException {
    start(TestCore.builder(), builder -> {});
  }

  PushReceiver register(int n, PushHandler handler) throws Exception {
    return register(terminal(core.uri(), n, handler));
  }

  /** Every session that was set up has had its BYE answered, and the spool is empty. */
  void sessionsAreOver() {
    eventually(() -> assertThat(dialogs("BYE")).isNotEmpty().isEqualTo(dialogs("INVITE")));
    eventually(() -> assertThat(spool).isEmptyDirectory());
  }

  private Set<Set<String>> dialogs(String method) {
    return core.traffic().stream()
        .filter(packet -> !packet.sent() && packet.is(200, method))
        .map(
            packet ->
                Stream.of("From", "To")
                    .map(name -> packet.header(name).orElseThrow().replaceFirst(".*tag=", ""))
                    .collect(Collectors.toSet()))
        .collect(Collectors.toSet());
  }

  List<Packet> received(String method) {
    return core.traffic().stream().filter(packet -> !packet.sent() && packet.is(method)).toList();
  }
}
