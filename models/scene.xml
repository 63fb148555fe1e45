<mujoco model="scene">
  <!-- The floor, light, solver settings and default classes that every body includes. -->
  <compiler angle="degree" inertiafromgeom="false"/>
  <option timestep="0.002" cone="elliptic" impratio="20" tolerance="1e-6" ls_iterations="20">
    <flag autoreset="disable" island="disable" midphase="disable" equality="disable" frictionloss="disable"
          spring="disable" damper="disable" eulerdamp="disable" clampctrl="disable"/>
  </option>
  <size memory="1M"/>
  <statistic center="0 0 0.9" extent="2.5" meansize="0.08"/>

  <visual>
    <global offwidth="1920" offheight="1080" azimuth="100" elevation="-8"/>
    <headlight ambient="0.42 0.42 0.42" diffuse="0.42 0.42 0.42" specular="0 0 0"/>
    <quality shadowsize="1024" offsamples="4" numslices="14" numstacks="8" numquads="1"/>
    <map shadowclip="0.8" znear="0.05" zfar="16"/>
    <rgba haze="0.93 0.95 0.97 1"/>
  </visual>

  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.66 0.78 0.92" rgb2="1 1 1" width="32" height="192"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.80 0.82 0.85" rgb2="0.69 0.72 0.77"
             width="256" height="256"/>
    <!-- Each tile is one metre square. -->
    <material name="floor" texture="tiles" texuniform="true" texrepeat="1 1" specular="0"/>
    <material name="bone" rgba="0.93 0.89 0.80 1" specular="0.2"/>
    <material name="trunk" rgba="0.30 0.42 0.56 1" specular="0.2"/>
  </asset>

  <default>
    <!-- Only the pairs that a body lists collide. Signs are OpenSim's: sagittal hinges turn about -y. -->
    <geom contype="0" conaffinity="0"/>
    <joint axis="0 -1 0"/>
    <site group="4" size="0.004"/>
    <motor gear="-1"/>
    <default class="visual">
      <geom group="2" type="capsule" material="bone"/>
    </default>
    <!-- Spheres that meet the ground. -->
    <default class="sole">
      <geom group="1" type="sphere" rgba="0.25 0.27 0.32 1"/>
    </default>
    <!-- Shapes that meet obstacles. -->
    <default class="shell">
      <geom group="3" type="capsule" rgba="0.9 0.6 0.2 0.4"/>
    </default>
    <default class="lever">
      <tendon group="4"/>
    </default>
  </default>

  <worldbody>
    <!-- The third size is the spacing of the drawn mesh; a coarse one renders faster. -->
    <geom name="floor" type="plane" size="0 0 20" material="floor"/>
  </worldbody>
</mujoco>
