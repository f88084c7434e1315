package io.sippush.bench;

import io.sippush.msrp.FileHandler;
import io.sippush.msrp.FileOffer;
import io.sippush.msrp.FileTransfer;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.msrp.OutgoingFile;
import io.sippush.msrp.SdpException;
import io.sippush.msrp.TransferResult;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** A sender and a receiver on loopback, with a scratch folder, for the MSRP benchmarks. */
final class MsrpPair implements AutoCloseable {
  final Path folder;
  final MsrpEndpoint sender;
  final MsrpEndpoint receiver;

  MsrpPair() throws IOException {
    folder = Files.createTempDirectory("msrp-bench");
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    sender = MsrpEndpoint.builder().listen(loopback).build();
    receiver = MsrpEndpoint.builder().spool(folder).build();
  }

  /** Writes random bytes to a file, and returns their SHA-1. */
  static String fill(Path file, long size) throws IOException, GeneralSecurityException {
    MessageDigest digest = MessageDigest.getInstance("SHA-1");
    Random random = new Random(size);
    byte[] block = new byte[1 << 20];
    try (OutputStream out = new DigestOutputStream(Files.newOutputStream(file), digest)) {
      for (long left = size; left > 0; left -= block.length) {
        random.nextBytes(block);
        out.write(block, 0, (int) Math.min(left, block.length));
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  /** Offers and answers a file in a session of its own. No content moves until it is started. */
  Push negotiate(OutgoingFile file, FileHandler handler) throws SdpException {
    FileOffer offer = sender.offer(List.of(file)).join();
    FileTransfer answer =
        receiver
            .readOffer(offer.sdp(), List.of("*"))
            .answer("bench", offered -> true, handler)
            .join();
    return new Push(offer, answer);
  }

  record Push(FileOffer offer, FileTransfer answer) {
    /** The future fails unless the file is confirmed. */
    CompletableFuture<?> start() throws SdpException {
      offer.start(answer.sdp());
      return offer
          .finished()
          .thenAccept(
              results -> {
                answer.close();
                offer.close();
                if (!(results.get(0) instanceof TransferResult.Confirmed)) {
                  throw new IllegalStateException("The push ended as " + results.get(0));
                }
              });
    }
  }

  @Override
  public void close() throws IOException {
    sender.close();
    receiver.close();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
    }
    Files.delete(folder);
  }
}
