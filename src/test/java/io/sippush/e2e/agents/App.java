package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushOffer;
import io.sippush.receiver.ReceivedPush;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** A receiving application that keeps what it hears, for a test to take. */
public class App implements PushHandler {
  final BlockingQueue<Got> pushes = new LinkedBlockingQueue<>();
  final BlockingQueue<String> failures = new LinkedBlockingQueue<>();
  final CompletableFuture<PushOffer> underWay = new CompletableFuture<>();
  final AtomicLong arrived = new AtomicLong();

  /** A push, with its content reduced to a SHA-256. */
  public record Got(String id, String sender, String type, String name, String hash) {}

  @Override
  public void handle(ReceivedPush push) throws IOException {
    pushes.add(
        new Got(
            push.id().orElse(""),
            push.sender().toString(),
            push.type(),
            push.name().orElse(""),
            hash(push.bytes())));
  }

  @Override
  public void progress(PushOffer offer, long bytes) {
    arrived.set(bytes);
    underWay.complete(offer);
  }

  @Override
  public void failed(PushOffer offer, String reason) {
    failures.add(reason);
  }

  public Got take() throws InterruptedException {
    Got got = pushes.poll(20, TimeUnit.SECONDS);
    assertThat(got).as("a push; what failed: %s", failures).isNotNull();
    return got;
  }

  public static String hash(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
