package io.sippush.internal.bearers.sms;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jsmpp.DefaultPDUReader;
import org.jsmpp.InvalidCommandLengthException;
import org.jsmpp.PDUStringException;
import org.jsmpp.SMPPConstant;
import org.jsmpp.bean.AlertNotification;
import org.jsmpp.bean.Command;
import org.jsmpp.bean.DataSm;
import org.jsmpp.bean.DeliverSm;
import org.jsmpp.bean.OptionalParameter;
import org.jsmpp.session.DataSmResult;
import org.jsmpp.session.MessageReceiverListener;
import org.jsmpp.session.Session;
import org.jsmpp.util.MessageId;

/**
 * Takes receipts out of what an SMSC sends, and leaves jSMPP an empty message to acknowledge. So a
 * subscriber's own message is acknowledged and dropped, or the SMSC would repeat it.
 */
final class ReceiptReader extends DefaultPDUReader implements MessageReceiverListener {
  private static final int MAX_PDU = 128 * 1024;
  private static final int HEADER = 16;
  private static final int EMPTY_DELIVER_SM = HEADER + 17;
  private static final int EMPTY_DATA_SM = HEADER + 10;

  private final SmscDialect.ReceiptIds ids;
  private final Consumer<Receipt> receipts;

  ReceiptReader(SmscDialect.ReceiptIds ids, Consumer<Receipt> receipts) {
    this.ids = ids;
    this.receipts = receipts;
  }

  /** jSMPP allocates whatever length a peer announces. */
  @Override
  public Command readPDUHeader(DataInputStream in)
      throws InvalidCommandLengthException, IOException {
    Command header = super.readPDUHeader(in);
    if (header.getCommandLength() > MAX_PDU) {
      throw new IOException("the SMSC sent a PDU of over " + MAX_PDU + " octets");
    }
    return header;
  }

  @Override
  public byte[] readPDU(DataInputStream in, Command header) throws IOException {
    byte[] pdu = super.readPDU(in, header);
    boolean isDataSm = header.getCommandId() == SMPPConstant.CID_DATA_SM;
    if (!isDataSm && header.getCommandId() != SMPPConstant.CID_DELIVER_SM) {
      return pdu;
    }
    Receipt.of(InboundPdu.read(ByteBuffer.wrap(pdu).position(HEADER), isDataSm), ids)
        .ifPresent(receipts);
    int length = isDataSm ? EMPTY_DATA_SM : EMPTY_DELIVER_SM;
    header.setCommandLength(length);
    return ByteBuffer.allocate(length).put(pdu, 0, HEADER).putInt(0, length).array();
  }

  @Override
  public void onAcceptDeliverSm(DeliverSm emptied) {}

  @Override
  public void onAcceptAlertNotification(AlertNotification notAskedFor) {}

  @Override
  public DataSmResult onAcceptDataSm(DataSm emptied, Session source) {
    try {
      return new DataSmResult(new MessageId(""), new OptionalParameter[0]);
    } catch (PDUStringException e) {
      throw new IllegalStateException("an empty id is legal", e);
    }
  }
}
