package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufAllocator;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.SequenceInputStream;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two endpoints of ours, through the public API. */
class TransferTest extends EndpointFixture {
  @ParameterizedTest
  @ValueSource(
      ints = {
        0, 1, 2047, 2048, 2049, 262_143, 262_144, 262_145, 1_048_575, 1_048_576, 1_048_577,
        9_000_000
      })
  void fileArrivesWholeAndIsConfirmed(int size) throws Exception {
    byte[] content = random(size);
    Path source = Files.write(folder.resolve("source"), content);
    AtomicLong progress = new AtomicLong(-1);
    OutgoingFile file =
        OutgoingFile.of(source, TYPE)
            .name("../é \"50%\".bin")
            .transferId("push-1")
            .onProgress(progress::set);

    assertThat(push(listening(), connecting(), file)).containsExactly(CONFIRMED);

    Delivery delivery = delivery();
    assertThat(Arrays.mismatch(delivery.content(), content)).isEqualTo(-1);
    assertThat(delivery.file().offer().name()).contains("../é \"50%\".bin");
    assertThat(delivery.file().offer().transferId()).contains("push-1");
    assertThat(delivery.file().path().getParent()).isEqualTo(folder.resolve("spool"));
    assertThat(progress).hasValue(size);
  }

  @Test
  void pickedFilesShareOneConnectionAndTheOthersAreDeclined() throws Exception {
    MsrpEndpoint sender = listening();
    FileOffer offer =
        get(
            sender.offer(
                List.of(
                    OutgoingFile.of(random(3_000_000), TYPE).name("a"),
                    OutgoingFile.of(random(10), TYPE).name("unwanted"),
                    OutgoingFile.of(random(10), "image/png").name("c"),
                    OutgoingFile.of(random(20), TYPE).name("d"))));
    IncomingOffer incoming = connecting().readOffer(offer.sdp(), List.of("application/*"));
    FileTransfer answer =
        get(incoming.answer("alice", file -> !file.name().orElseThrow().equals("unwanted"), keep));
    offer.start(answer.sdp());

    TransferResult declined = new TransferResult.Declined();
    assertThat(get(offer.finished())).containsExactly(CONFIRMED, declined, declined, CONFIRMED);
    assertThat(get(answer.finished())).containsExactly(CONFIRMED, declined, CONFIRMED);
    assertThat(sender.connectionCount()).isOne();

    answer.close();
    offer.close();
    await().until(() -> sender.connectionCount() == 0 && sender.sessionCount() == 0);
  }

  @Test
  void senderThatCannotListenConnectsToTheReceiver() throws Exception {
    assertThat(push(connecting(), listening(), OutgoingFile.of(random(5000), TYPE)))
        .containsExactly(CONFIRMED);
  }

  @Test
  void ipv6AddressIsBracketedInThePathButNotInTheConnectionLine() throws Exception {
    MsrpEndpoint sender = endpoint(builder -> builder.listen(ANY_PORT).advertise("[2001:db8::1]"));
    MsrpEndpoint receiver =
        endpoint(builder -> builder.resolver(host -> List.of(ANY_PORT.getAddress())));
    FileOffer offer = get(sender.offer(List.of(OutgoingFile.of(random(9), TYPE))));
    offer.start(answer(receiver, offer.sdp(), keep).sdp());

    assertThat(lines(offer)).contains("c=IN IP6 2001:db8::1");
    assertThat(path(offer)).startsWith("msrp://[2001:db8::1]:");
    assertThat(result(offer)).isEqualTo(CONFIRMED);
  }

  @Test
  void guardSeesTheResolvedAddressAndNothingIsDialled() throws Exception {
    MsrpEndpoint sender =
        endpoint(builder -> builder.listen(ANY_PORT).advertise("psa.example.test"));
    MsrpEndpoint receiver =
        endpoint(
            builder ->
                builder
                    .resolver(host -> List.of(ANY_PORT.getAddress()))
                    .guard(address -> !address.isLoopbackAddress()));
    FileOffer offer = get(sender.offer(List.of(OutgoingFile.of(random(9), TYPE))));

    assertThat(result(answer(receiver, offer.sdp(), keep)))
        .isEqualTo(
            new TransferResult.Broken(
                "Cannot connect: Connections to psa.example.test are not allowed", 0));
    assertThat(sender.connectionCount()).isZero();
  }

  @Test
  void senderStopsReadingItsSourceWhileTheReceiversDiskIsStalled() throws Exception {
    long size = 512L << 20;
    AtomicLong sent = new AtomicLong();
    CompletableFuture<Void> disk = new CompletableFuture<>();
    try (var sparse = new RandomAccessFile(folder.resolve("large").toFile(), "rw")) {
      sparse.setLength(size);
    }
    OutgoingFile file =
        OutgoingFile.of(folder.resolve("large"), TYPE)
            .sha1(sha1(new byte[0]))
            .onProgress(sent::set);
    FileOffer offer = get(listening().offer(List.of(file)));
    FileHandler stalled =
        new FileHandler() {
          @Override
          public CompletionStage<?> handle(ReceivedFile received) {
            return disk;
          }

          @Override
          public void progress(OfferedFile offered, long bytes) {
            disk.join();
          }
        };
    offer.start(answer(connecting(), offer.sdp(), stalled).sdp());

    await()
        .during(Duration.ofSeconds(2))
        .atMost(Duration.ofSeconds(30))
        .until(() -> sent.get() > 0 && sent.get() < 48 << 20);
    offer.cancel();
    disk.complete(null);
    assertThat(result(offer)).isEqualTo(new TransferResult.Cancelled());
  }

  @Test
  void brokenTransferResumesFromTheLastConfirmedByte() throws Exception {
    byte[] content = random(3_000_000);
    CompletableFuture<Void> reported = new CompletableFuture<>();
    List<FrameTrace> sends = new CopyOnWriteArrayList<>();
    MsrpEndpoint sender =
        endpoint(
            builder ->
                builder
                    .listen(ANY_PORT)
                    .wireTap(
                        frame -> {
                          sends.add(frame);
                          // By the second REPORT, the first has been counted.
                          if (sends.stream()
                                  .filter(seen -> seen.startLine().endsWith("REPORT"))
                                  .count()
                              == 2) {
                            reported.complete(null);
                          }
                        }));
    MsrpEndpoint receiver =
        endpoint(builder -> builder.limits(MsrpLimits.defaults().reportInterval(500_000)));
    InputStream failing =
        new InputStream() {
          @Override
          public int read() throws IOException {
            reported.join();
            throw new IOException("Disk gone");
          }
        };
    OutgoingFile.Source breaking =
        () -> new SequenceInputStream(new ByteArrayInputStream(content, 0, 2_000_000), failing);
    FileOffer first =
        get(
            sender.offer(
                List.of(OutgoingFile.of(breaking, content.length, TYPE).sha1(sha1(content)))));
    first.start(answer(receiver, first.sdp(), keep).sdp());
    TransferResult.Broken broken = (TransferResult.Broken) result(first);
    assertThat(broken.reason()).contains("Disk gone");
    assertThat(broken.confirmedBytes()).isBetween(500_000L, 2_000_000L);

    // The receiver has not been told that the first session is over.
    assertThat(
            push(
                sender, receiver, OutgoingFile.of(content, TYPE).resumeAt(broken.confirmedBytes())))
        .containsExactly(CONFIRMED);
    assertThat(Arrays.mismatch(delivery().content(), content)).isEqualTo(-1);
    assertThat(sends)
        .anyMatch(
            frame ->
                frame
                    .headers()
                    .contains("Byte-Range: 1-*/" + (content.length - broken.confirmedBytes())));
  }

  @Test
  void messagesFlowBothWays() throws Exception {
    MessageOffer alice = get(listening().offerMessages(List.of("text/*"), keep));
    MessageSession bob =
        get(connecting().readOffer(alice.sdp(), List.of("text/plain")).answerMessages(keep));
    alice.start(bob.sdp());

    for (MessageSession side : List.of(alice, bob, alice)) {
      assertThat(get(side.send(OutgoingFile.of(bytes("héllo"), "text/plain; charset=utf-8"))))
          .isEqualTo(CONFIRMED);
      assertThat(delivery().content()).isEqualTo(bytes("héllo"));
    }
    assertThat(get(alice.send(OutgoingFile.of(bytes("<p>"), "text/html"))))
        .isInstanceOf(TransferResult.Refused.class);
    bob.close();
    assertThat(get(alice.ended())).isEqualTo("The connection was closed");
  }

  @Test
  void closingTheEndpointSettlesEverything() throws Exception {
    MsrpEndpoint sender = listening();
    MsrpEndpoint receiver = connecting();
    CompletableFuture<Void> called = new CompletableFuture<>();
    List<OutgoingFile> files = List.of(OutgoingFile.of(random(9), TYPE));
    FileOffer unanswered = get(sender.offer(files));
    FileOffer offer = get(sender.offer(files));
    FileTransfer answer =
        answer(
            receiver,
            offer.sdp(),
            file -> {
              called.complete(null);
              return new CompletableFuture<>();
            });
    offer.start(answer.sdp());
    get(called);
    sender.close();
    receiver.close();

    for (FileTransfer transfer : List.of(unanswered, offer, answer)) {
      assertThat(result(transfer)).isInstanceOf(TransferResult.Broken.class);
    }
    assertThatThrownBy(() -> get(sender.offer(files))).hasMessageContaining("closed");
  }

  @Test
  void offerPastTheSessionLimitFailsAndHoldsNothing() throws Exception {
    MsrpEndpoint sender = endpoint(builder -> builder.limits(MsrpLimits.defaults().maxSessions(1)));
    OutgoingFile file = OutgoingFile.of(random(9), TYPE);

    assertThatThrownBy(() -> get(sender.offer(List.of(file, file))))
        .hasMessageContaining("All 1 MSRP sessions");
    assertThat(sender.sessionCount()).isZero();
  }

  @Test
  void portInUseIsNamed() throws Exception {
    InetSocketAddress taken = listening().localAddress().orElseThrow();
    assertThatThrownBy(() -> endpoint(builder -> builder.listen(taken)))
        .hasMessageContaining("Cannot listen for MSRP on " + taken);
  }

  @Test
  void leakCheckSeesALeak() {
    ByteBufAllocator.DEFAULT.directBuffer(1);
    assertThat(LeakCheck.collect()).hasSize(1);
  }
}
