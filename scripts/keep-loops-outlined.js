// @ts-check
import { Transform } from "assemblyscript/transform";

/**
 * V8 optimizes a WebAssembly function only between calls. A loop inlined into a driver that runs once would stay in
 * baseline code for good, so functions that hold a loop keep their own bodies.
 */
export default class KeepLoopsOutlined extends Transform {
  /**
   * @override
   * @param {import("binaryen").Module} module
   * @returns {void}
   */
  afterCompile(module) {
    const { binaryen } = this;
    for (let index = 0; index < module.getNumFunctions(); index++) {
      const { name, body } = binaryen.getFunctionInfo(module.getFunctionByIndex(index));
      if (!body || !binaryen.emitText(body).includes("(loop")) continue;
      binaryen.setPassArgument("no-inline", name);
      module.runPasses(["no-inline"]);
    }
  }
}
