package io.sippush.internal.sip.testing;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A name server on loopback, whose zone and faults a test sets. */
public final class NameServer implements AutoCloseable {
  public final List<Record> zone = new CopyOnWriteArrayList<>();

  /** The types of record for which it answers SERVFAIL. */
  public final Set<Integer> failing = ConcurrentHashMap.newKeySet();

  public volatile boolean silent;
  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());

  public NameServer() throws IOException {
    new Thread(new FutureTask<>(this::answerQueries), "name-server").start();
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) socket.getLocalSocketAddress();
  }

  /** Adds records, each written as name, type and data. */
  public void add(String... lines) throws IOException {
    for (String line : lines) {
      String[] words = line.split(" ", 3);
      zone.add(
          Record.fromString(
              Name.fromString(words[0]), Type.value(words[1]), DClass.IN, 0, words[2], Name.root));
    }
  }

  private Void answerQueries() throws IOException {
    while (true) {
      DatagramPacket packet = new DatagramPacket(new byte[1500], 1500);
      socket.receive(packet);
      Message message = new Message(packet.getData());
      Record question = message.getQuestion();
      message.getHeader().setFlag(Flags.QR);
      if (failing.contains(question.getType())) {
        message.getHeader().setRcode(Rcode.SERVFAIL);
      } else {
        zone.stream()
            .filter(
                known ->
                    known.getName().equals(question.getName())
                        && known.getType() == question.getType())
            .forEach(known -> message.addRecord(known, Section.ANSWER));
      }
      packet.setData(message.toWire());
      if (!silent) {
        socket.send(packet);
      }
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
