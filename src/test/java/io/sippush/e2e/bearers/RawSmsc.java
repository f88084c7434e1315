package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import javax.net.ServerSocketFactory;

/** An SMSC that a test drives PDU by PDU, with no SMPP library. */
final class RawSmsc implements AutoCloseable {
  static final int BIND_RECEIVER = 0x01;
  static final int BIND_TRANSMITTER = 0x02;
  static final int DELIVER_SM = 0x05;
  static final int BIND_TRANSCEIVER = 0x09;
  static final int DATA_SM = 0x103;

  private static final int SUBMIT_SM = 0x04;
  private static final int RESPONSE = 0x80000000;

  private final ServerSocket listener;
  private Socket link = new Socket();
  private int sequence;

  RawSmsc(ServerSocketFactory sockets) throws IOException {
    listener = sockets.createServerSocket(0, 8, InetAddress.getByName("127.0.0.1"));
    listener.setSoTimeout(20_000);
  }

  int port() {
    return listener.getLocalPort();
  }

  /** Accepts the next connection and its bind, and gives the bind's command_id. */
  int acceptBind() throws IOException {
    link.close();
    link = listener.accept();
    link.setSoTimeout(20_000);
    ByteBuffer bind = read();
    write(RESPONSE | bind.getInt(0), bind.getInt(8), "00");
    return bind.getInt(0);
  }

  /** Answers the next submit_sm with this id, and gives its body in hex. */
  String acceptSubmit(String id) throws IOException {
    ByteBuffer submit = read();
    assertThat(submit.getInt(0)).isEqualTo(SUBMIT_SM);
    write(RESPONSE | SUBMIT_SM, submit.getInt(8), ascii(id) + "00");
    return HexFormat.of().formatHex(submit.array(), 12, submit.capacity());
  }

  /** Sends a receipt, and requires that it is acknowledged. */
  void report(int command, String text, String tlvs) throws IOException {
    String addresses = "00" + "0101" + ascii("15550100") + "00" + "000000";
    write(
        command,
        ++sequence,
        addresses
            + "04"
            + (command == DATA_SM
                ? "0000"
                : "0000" + "0000" + "00000000" + "%02x".formatted(text.length()) + ascii(text))
            + tlvs);
    ByteBuffer answer = read();
    assertThat(List.of(answer.getInt(0), answer.getInt(4), answer.getInt(8)))
        .containsExactly(RESPONSE | command, 0, sequence);
  }

  static String tlv(int tag, String hex) {
    return "%04x%04x%s".formatted(tag, hex.length() / 2, hex);
  }

  static String ascii(String text) {
    return HexFormat.of().formatHex(text.getBytes(US_ASCII));
  }

  /** From its command_id on. */
  private ByteBuffer read() throws IOException {
    DataInputStream in = new DataInputStream(link.getInputStream());
    return ByteBuffer.wrap(in.readNBytes(in.readInt() - 4));
  }

  private void write(int command, int number, String body) throws IOException {
    link.getOutputStream()
        .write(
            HexFormat.of()
                .parseHex(
                    "%08x%08x%08x%08x%s"
                        .formatted(16 + body.length() / 2, command, 0, number, body)));
  }

  @Override
  public void close() throws IOException {
    listener.close();
    link.close();
  }
}
