package io.sippush.internal.server.demo;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Crypto;
import io.sippush.receiver.PushReceiver;
import io.sippush.receiver.Registration;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One of Bob's terminals. It keeps only the hash of what it gets. */
final class Handset implements AutoCloseable {
  static final String USER = "sip:bob@example.test";
  static final String APP = "mms.ua";

  final String name;
  private final Supplier<PushReceiver.Builder> builder;
  private final Recorder recorder;
  private final BlockingQueue<String> hashes = new LinkedBlockingQueue<>();
  private @Nullable PushReceiver receiver;
  private String gruu = "";

  Handset(String name, String core, String sender, Path spool, Recorder recorder) {
    this.name = name;
    this.recorder = recorder;
    String instance = "urn:uuid:" + UUID.randomUUID();
    builder =
        () ->
            PushReceiver.builder()
                .identity(USER)
                .core(core)
                .sender(sender)
                .instanceId(instance)
                .spool(spool)
                .on(APP, push -> hashes.add(sha256(push.open())));
  }

  static String sha256(InputStream content) throws IOException {
    try (DigestInputStream in = new DigestInputStream(content, Crypto.digest("SHA-256"))) {
      in.transferTo(OutputStream.nullOutputStream());
      return HexFormat.of().formatHex(in.getMessageDigest().digest());
    }
  }

  /** Registers, and returns whether the server agreed to serve the application. */
  boolean switchOn() throws IOException {
    receiver = builder.get().build();
    recorder.name(name, receiver.sipAddresses());
    try {
      Registration registration = receiver.registered().join();
      gruu = registration.publicGruu().orElseThrow().toString();
      return registration.senders().stream()
          .anyMatch(sender -> sender.resources().contains(PushResource.of(APP)));
    } catch (CompletionException e) {
      throw new IOException("the " + name + " could not register: " + e.getMessage(), e);
    }
  }

  /** The address of this terminal alone. */
  String gruu() {
    return gruu;
  }

  /** The hash of the next push, if one comes in time. */
  Optional<String> next(Duration patience) {
    try {
      return Optional.ofNullable(hashes.poll(patience.toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Optional.empty();
    }
  }

  void forget() {
    hashes.clear();
  }

  @Override
  public void close() {
    if (receiver != null) {
      receiver.close();
    }
  }
}
