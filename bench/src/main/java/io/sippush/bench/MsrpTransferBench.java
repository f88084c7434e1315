package io.sippush.bench;

import io.sippush.msrp.OutgoingFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;

/**
 * One file by MSRP against a plain socket copy of it with SHA-1 at the reader, in turns. Only the
 * MSRP receiver also writes the file to disk. Arguments: size in MiB (1024) and rounds (5).
 */
public final class MsrpTransferBench {
  private static final int BLOCK = 256 * 1024;

  private MsrpTransferBench() {}

  public static void main(String[] args) throws Exception {
    long size = (args.length > 0 ? Long.parseLong(args[0]) : 1024) << 20;
    int rounds = args.length > 1 ? Integer.parseInt(args[1]) : 5;
    try (MsrpPair pair = new MsrpPair()) {
      Path source = pair.folder.resolve("source");
      String sha1 = MsrpPair.fill(source, size);
      OutgoingFile file = OutgoingFile.of(source, "application/octet-stream").sha1(sha1);
      Path target = pair.folder.resolve("target");
      double[] ratios = new double[rounds];
      for (int round = 0; round <= rounds; round++) {
        long start = System.nanoTime();
        copy(source, sha1);
        long middle = System.nanoTime();
        pair.negotiate(
                file,
                received -> CompletableFuture.completedFuture(Files.move(received.path(), target)))
            .start()
            .join();
        double plain = size * 1e3 / (middle - start);
        double msrp = size * 1e3 / (System.nanoTime() - middle);
        Files.delete(target);
        System.out.printf(
            Locale.ROOT,
            "%-8s socket %4.0f MB/s, MSRP %4.0f MB/s%n",
            round == 0 ? "warm-up" : "round " + round,
            plain,
            msrp);
        if (round > 0) {
          ratios[round - 1] = msrp / plain;
        }
      }
      Arrays.sort(ratios);
      System.out.printf(
          Locale.ROOT,
          "median: MSRP at %.0f%% of the socket copy, with %d MiB of heap for both ends%n",
          100 * ratios[rounds / 2],
          Runtime.getRuntime().maxMemory() >> 20);
    }
  }

  private static void copy(Path source, String sha1) throws IOException, GeneralSecurityException {
    MessageDigest digest = MessageDigest.getInstance("SHA-1");
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      CompletableFuture<Void> writer =
          CompletableFuture.runAsync(() -> write(source, server.getLocalSocketAddress()));
      try (Socket socket = server.accept()) {
        InputStream in = socket.getInputStream();
        byte[] block = new byte[BLOCK];
        for (int length = in.read(block); length >= 0; length = in.read(block)) {
          digest.update(block, 0, length);
        }
      }
      writer.join();
    }
    if (!HexFormat.of().formatHex(digest.digest()).equals(sha1)) {
      throw new IllegalStateException("The socket copy differs from the file");
    }
  }

  private static void write(Path source, SocketAddress reader) {
    try (FileChannel in = FileChannel.open(source);
        SocketChannel out = SocketChannel.open(reader)) {
      ByteBuffer block = ByteBuffer.allocateDirect(BLOCK);
      while (in.read(block.clear()) >= 0) {
        out.write(block.flip());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
