package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Screened;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.DirectoryQueries.Group;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GatewayLimitsTest extends GatewayFixture {
  private static String padded(String start, int length) {
    return start + "x".repeat(length - start.length());
  }

  private void assertLongest(int length, IntFunction<Submission.Builder> push) {
    submit(push.apply(length));
    Refusal refusal = refusal(offer(ALERTS, push.apply(length + 1)));
    assertThat(refusal.reason().httpStatus()).isEqualTo(400);
    assertThat(refusal.message()).contains(length + " characters");
  }

  @Test
  void theTextsOfAPushHaveLengths() {
    assertLongest(1024, n -> push("x", BOB).header("Content-Language", padded("", n)));
    assertLongest(16_384, n -> push("x", BOB).context("a", "x").context("b", padded("", n - 1)));
    assertLongest(
        2048,
        n ->
            push(
                new Body.Linked(
                    URI.create(padded("http://127.0.0.1/", n)),
                    OptionalLong.empty(),
                    Optional.empty()),
                BOB));
    assertLongest(
        2048,
        n ->
            Submission.builder(
                List.of(new Address.Direct(padded("", n), Recipient.of(BOB))),
                MMS,
                "text/plain",
                new Body.Bytes(new byte[1])));
  }

  private long importAlias(String name, String note) {
    return gateway
        .directory()
        .importAliases(new StringReader("name,uri,note\n" + name + "," + BOB + "," + note + "\n"));
  }

  @Test
  void aCsvFieldHasAtMost4096CharactersAndAName256() {
    assertThat(importAlias(padded("", 256), padded("", 4096))).isEqualTo(1);
    assertThatThrownBy(() -> importAlias(padded("", 257), "x"))
        .hasMessageContainingAll("Row 2", "256 characters");
    assertThatThrownBy(() -> importAlias("bob", padded("", 4097)))
        .hasMessageContainingAll("Row 2", "4096");
  }

  @Test
  void aCsvRowHasAtMost256Columns() {
    assertThat(importAlias("bob", ",".repeat(253))).isEqualTo(1);
    assertThatThrownBy(() -> importAlias("bob", ",".repeat(254)))
        .hasMessageContaining("256 columns");
  }

  @Test
  void aGroupHasAtMostAMillionMembers() {
    // The stored count stands in for the rows, which would take too long to write.
    store.update(
        tx -> tx.directory().putEntry("all", new Group(tx.directory().newRoster(), 999_999)));
    Directory directory = gateway.directory();
    assertThat(directory.changeGroup("all", List.of(Recipient.of(BOB)), List.of()))
        .isEqualTo(1_000_000);
    assertThatThrownBy(() -> directory.changeGroup("all", List.of(Recipient.of(ALICE)), List.of()))
        .isInstanceOfSatisfying(
            RefusedException.class,
            e -> assertThat(e.refusal().reason().httpStatus()).isEqualTo(413));
    assertThat(directory.members("all", "", 9)).containsExactly(Recipient.of(BOB));
  }

  private static CompletableFuture<Answer<Accepted>> enqueue(Inbox inbox, int addresses) {
    Submission push =
        Submission.builder(
                Collections.nCopies(addresses, Address.of(BOB)),
                MMS,
                "text/plain",
                new Body.Bytes(new byte[1]))
            .build();
    return inbox.submit(
        new Screened(ALERTS, push, Options.NONE, new Content.Inline(new byte[1]), 0, 0));
  }

  @Test
  void submissionsAreRefusedWhileOver16384AddressesWaitForTheDisk() {
    Inbox unread = new Inbox(new Initiators());
    unread.become(Readiness.READY);
    assertThat(enqueue(unread, 16_384)).isNotDone();
    assertThat(enqueue(unread, 1)).isNotDone();
    assertThat(refusal(enqueue(unread, 1).getNow(null)).reason())
        .isEqualTo(Refusal.Reason.OVERLOADED);
  }

  @Test
  void anInitiatorThatFillsTheLineForTheDiskLeavesRoomForAnother() {
    Inbox unread = new Inbox(new Initiators());
    unread.become(Readiness.READY);
    enqueue(unread, 20_000);

    assertThat(enqueue(unread, 1)).isDone();
    assertThat(unread.cancel(NEWS.name(), new PushRef.PushId("p"), List.of())).isNotDone();
  }

  @Test
  void aLifetimeIsShortenedTo30Days() {
    Instant latest = clock.instant().plus(Duration.ofDays(30));
    assertThat(
            Stream.of(
                    push("x", BOB).ttl(Duration.ofDays(30)),
                    push("x", BOB).ttl(Duration.ofDays(30).plusSeconds(1)),
                    push("x", BOB).deliverBefore(latest.plusSeconds(1)))
                .map(push -> statusOf(submit(push)).expires()))
        .containsOnly(latest);
  }

  @Test
  void aHistoryKeepsTheLast16Attempts() throws InterruptedException {
    String id = submit(push("x", BOB).ttl(Duration.ofDays(30)));
    for (int n = 1; n <= 16; n++) {
      bearer
          .take()
          .answer(
              ScriptedBearer.report(new Report.Retry(Duration.ZERO), "failed", "try " + n, false));
      awaitDetail(id, "try " + n);
      clock.advance(Duration.ofDays(1));
    }
    bearer.deliver(1);
    AddressStatus status = awaitState(id, State.DELIVERED);
    assertThat(status.attemptCount()).isEqualTo(17);
    assertThat(status.attempts()).hasSize(16);
    assertThat(status.attempts().get(0).detail()).isEqualTo("try 2");
  }

  @Test
  void atMost32NotificationsAreUnderWayToOneServer() throws Exception {
    AtomicInteger posts = new AtomicInteger();
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/",
        exchange -> {
          // Answers widen the window; then the server falls silent.
          if (posts.incrementAndGet() <= 40) {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
          }
        });
    server.start();
    try {
      URI url = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
      bearer.script = call -> call.answer(ScriptedBearer.DELIVERED);
      String[] users = IntStream.range(0, 100).mapToObj(n -> "tel:+" + n).toArray(String[]::new);
      submit(push("x", users).notifyTo(url, Notify.JSON));
      soon().during(Duration.ofMillis(300)).until(() -> posts.get() == 40 + 32);
    } finally {
      server.stop(0);
    }
  }
}
