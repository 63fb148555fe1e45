<mujoco model="h0918">
  <!--
    The planar body of Bunz et al. (2025): 7 segments, 9 degrees of freedom, 18 muscles, 74.5 kg.
    Its numbers are those of H0918v3 in SCONE (Thomas Geijtenbeek, Apache-2.0), which builds on Delp et al.
    (1990), Arnold et al. (2010) and Rajagopal et al. (2016).
  -->
  <include file="scene.xml"/>
  <option gravity="0 0 -9.80665"/>

  <custom>
    <text name="muscle_model" data="millard"/>
  </custom>

  <default>
    <!-- Fitted to the Hunt-Crossley force, 408248 depth^1.5 N, from 2 to 25 mm, and to its damping at 12 mm. -->
    <default class="ground">
      <pair friction="0.9 0.9 0 0 0" solref="-11899 -180.6" solimp="0.1867 0.3611 0.0666 0.0001 6.00" solreffriction="0 -54.2"/>
    </default>
    <!-- user: stiffness (N m/rad) and relaxation speed (rad/s) of the soft stop. -->
    <default class="stop"><joint user="500 0.349066"/></default>
    <!-- user: maximum force (N), optimal fibre length (m), tendon slack length (m),
         top speed (fibre lengths/s), pennation (rad), share of slow-twitch fibres. -->
    <default class="muscle">
      <tendon rgba="0.75 0.3 0.3 1"/>
      <default class="hamstrings"><tendon width="0.019" user="2594 0.0976 0.319 10 0.2025 0.44"/></default>
      <default class="bifemsh"><tendon width="0.012" user="804 0.1103 0.095 10 0.2147 0.5"/></default>
      <default class="glut_max"><tendon width="0.026" user="1944 0.1569 0.111 10 0.3822 0.5"/></default>
      <default class="iliopsoas"><tendon width="0.017" user="2186 0.1066 0.152 10 0.2496 0.5"/></default>
      <default class="rect_fem"><tendon width="0.014" user="1169 0.0759 0.3449 10 0.2426 0.5"/></default>
      <default class="vasti"><tendon width="0.024" user="4530 0.0993 0.1231 10 0.0785 0.5"/></default>
      <default class="gastroc"><tendon width="0.017" user="2241 0.051 0.384 10 0.1728 0.54"/></default>
      <default class="soleus"><tendon width="0.017" user="3549 0.044 0.248 10 0.4939 0.81"/></default>
      <default class="tib_ant"><tendon width="0.012" user="1579 0.0683 0.243 10 0.1676 0.7"/></default>
    </default>
  </default>

  <worldbody>
    <body name="pelvis" pos="0 0 0.94905">
      <joint name="pelvis_tx" type="slide" axis="1 0 0"/>
      <joint name="pelvis_ty" type="slide" axis="0 0 1" ref="0.94905"/>
      <joint name="pelvis_tilt"/>
      <!-- Pelvis and torso as one rigid segment. -->
      <inertial mass="46.0136" pos="-0.115343 0 0.298738" diaginertia="2.99 2.933416 0.874"/>
      <site name="trunk" pos="-0.115343 0 0.298738"/>
      <camera name="side" mode="trackcom" pos="0 -3.2 0" xyaxes="1 0 0 0 0 1"/>
      <light mode="trackcom" directional="true" pos="1 -1.5 3" dir="-1 1.5 -4" diffuse="0.4 0.4 0.4" specular="0.1 0.1 0.1"/>
      <geom class="visual" type="ellipsoid" size="0.085 0.125 0.075" pos="-0.09 0 0.01" material="trunk"/>
      <geom class="visual" type="ellipsoid" size="0.088 0.128 0.19" pos="-0.09 0 0.2034" material="trunk"/>
      <geom class="visual" type="ellipsoid" size="0.108 0.16 0.17" pos="-0.085 0 0.3708" material="trunk"/>
      <geom class="visual" size="0.052" fromto="-0.095 -0.15 0.4788 -0.095 0.15 0.4788" material="trunk"/>
      <geom class="visual" size="0.038" fromto="-0.095 0 0.5166 -0.08 0 0.6354"/>
      <geom class="visual" type="ellipsoid" size="0.092 0.076 0.11" pos="-0.068 0 0.7002"/>
      <site name="hamstrings_r.1" pos="-0.12596 -0.06944 -0.10257"/>
      <site name="glut_max_r.1" pos="-0.1349 -0.0563 0.0176"/>
      <site name="glut_max_r.2" pos="-0.1376 -0.0914 -0.052"/>
      <site name="iliopsoas_r.1" pos="-0.0647 -0.0289 0.0887"/>
      <site name="iliopsoas_r.2" pos="-0.03 -0.076 -0.01"/>
      <site name="rect_fem_r.1" pos="-0.0295 -0.0968 -0.0311"/>
      <body name="femur_r" pos="-0.0707 -0.0835 -0.0661">
        <joint name="hip_flexion_r" class="stop" range="-30 120"/>
        <inertial mass="9.3014" pos="0 0 -0.17" diaginertia="0.1339 0.1412 0.0351"/>
        <geom class="visual" type="sphere" size="0.042"/>
        <geom class="visual" size="0.023" fromto="0 0 0 0 0 -0.396"/>
        <site name="bifemsh_r.1" pos="0.005 -0.0234 -0.2111"/>
        <site name="glut_max_r.3" pos="-0.0426 -0.0293 -0.053"/>
        <site name="glut_max_r.4" pos="-0.0156 -0.0419 -0.1016"/>
        <site name="iliopsoas_r.3" pos="0.033 -0.0038 -0.035"/>
        <site name="iliopsoas_r.4" pos="-0.0188 -0.0104 -0.0597"/>
        <site name="rect_fem_r.2" pos="0.038 -0.004 -0.34"/>
        <site name="vasti_r.1" pos="0.029 -0.031 -0.1924"/>
        <site name="vasti_r.2" pos="0.038 -0.007 -0.34"/>
        <site name="gastroc_r.1" pos="-0.02 0.024 -0.388"/>
        <body name="tibia_r" pos="0 0 -0.396">
          <joint name="knee_angle_r" range="-120 -5" user="114.592 0.349066"/>
          <inertial mass="3.7075" pos="0 0 -0.1867" diaginertia="0.0504 0.0511 0.0051"/>
          <geom name="shank_r" class="shell" size="0.035" fromto="0 0 0 0 0 -0.4"/>
          <geom class="visual" type="sphere" size="0.038"/>
          <geom class="visual" size="0.019" fromto="0 0 0 0 0 -0.43"/>
          <site name="hamstrings_r.2" pos="-0.028 -0.02943 -0.02"/>
          <site name="hamstrings_r.3" pos="-0.021 -0.0343 -0.04"/>
          <site name="bifemsh_r.2" pos="-0.028 -0.02943 -0.02"/>
          <site name="bifemsh_r.3" pos="-0.021 -0.0343 -0.04"/>
          <site name="rect_fem_r.3" pos="0.038 -0.0018 0.025"/>
          <site name="vasti_r.3" pos="0.038 -0.0018 0.025"/>
          <site name="soleus_r.1" pos="-0.0024 -0.0071 -0.1533"/>
          <site name="tib_ant_r.1" pos="0.0179 -0.0115 -0.1624"/>
          <site name="tib_ant_r.2" pos="0.0329 0.0177 -0.3951"/>
          <body name="calcn_r" pos="-0.04877 -0.00792 -0.47195">
            <joint name="ankle_angle_r" class="stop" pos="0.04877 0.00792 0.04195" range="-60 25"/>
            <inertial mass="1.25" pos="0.1 0 0.03" diaginertia="0.0014 0.0041 0.0039"/>
            <geom name="heel_r" class="sole" size="0.03" pos="0.015 0.005 0.015"/>
            <geom name="ball_r" class="sole" size="0.03" pos="0.185 0 0.015"/>
            <geom name="foot_r" class="shell" size="0.025" fromto="0.015 0 0.015 0.185 0 0.015"/>
            <geom class="visual" type="ellipsoid" size="0.125 0.046 0.024" pos="0.105 0 0.015"/>
            <geom class="visual" size="0.026" fromto="0.045 0 0.045 0.13 0 0.02"/>
            <site name="gastroc_r.2" pos="0.005 0.0053 0.031"/>
            <site name="soleus_r.2" pos="0.005 0.0053 0.031"/>
            <site name="tib_ant_r.3" pos="0.1166 0.0305 0.0178"/>
          </body>
        </body>
      </body>
      <site name="hamstrings_l.1" pos="-0.12596 0.06944 -0.10257"/>
      <site name="glut_max_l.1" pos="-0.1349 0.0563 0.0176"/>
      <site name="glut_max_l.2" pos="-0.1376 0.0914 -0.052"/>
      <site name="iliopsoas_l.1" pos="-0.0647 0.0289 0.0887"/>
      <site name="iliopsoas_l.2" pos="-0.03 0.076 -0.01"/>
      <site name="rect_fem_l.1" pos="-0.0295 0.0968 -0.0311"/>
      <body name="femur_l" pos="-0.0707 0.0835 -0.0661">
        <joint name="hip_flexion_l" class="stop" range="-30 120"/>
        <inertial mass="9.3014" pos="0 0 -0.17" diaginertia="0.1339 0.1412 0.0351"/>
        <geom class="visual" type="sphere" size="0.042"/>
        <geom class="visual" size="0.023" fromto="0 0 0 0 0 -0.396"/>
        <site name="bifemsh_l.1" pos="0.005 0.0234 -0.2111"/>
        <site name="glut_max_l.3" pos="-0.0426 0.0293 -0.053"/>
        <site name="glut_max_l.4" pos="-0.0156 0.0419 -0.1016"/>
        <site name="iliopsoas_l.3" pos="0.033 0.0038 -0.035"/>
        <site name="iliopsoas_l.4" pos="-0.0188 0.0104 -0.0597"/>
        <site name="rect_fem_l.2" pos="0.038 0.004 -0.34"/>
        <site name="vasti_l.1" pos="0.029 0.031 -0.1924"/>
        <site name="vasti_l.2" pos="0.038 0.007 -0.34"/>
        <site name="gastroc_l.1" pos="-0.02 -0.024 -0.388"/>
        <body name="tibia_l" pos="0 0 -0.396">
          <joint name="knee_angle_l" range="-120 -5" user="114.592 0.349066"/>
          <inertial mass="3.7075" pos="0 0 -0.1867" diaginertia="0.0504 0.0511 0.0051"/>
          <geom name="shank_l" class="shell" size="0.035" fromto="0 0 0 0 0 -0.4"/>
          <geom class="visual" type="sphere" size="0.038"/>
          <geom class="visual" size="0.019" fromto="0 0 0 0 0 -0.43"/>
          <site name="hamstrings_l.2" pos="-0.028 0.02943 -0.02"/>
          <site name="hamstrings_l.3" pos="-0.021 0.0343 -0.04"/>
          <site name="bifemsh_l.2" pos="-0.028 0.02943 -0.02"/>
          <site name="bifemsh_l.3" pos="-0.021 0.0343 -0.04"/>
          <site name="rect_fem_l.3" pos="0.038 0.0018 0.025"/>
          <site name="vasti_l.3" pos="0.038 0.0018 0.025"/>
          <site name="soleus_l.1" pos="-0.0024 0.0071 -0.1533"/>
          <site name="tib_ant_l.1" pos="0.0179 0.0115 -0.1624"/>
          <site name="tib_ant_l.2" pos="0.0329 -0.0177 -0.3951"/>
          <body name="calcn_l" pos="-0.04877 0.00792 -0.47195">
            <joint name="ankle_angle_l" class="stop" pos="0.04877 -0.00792 0.04195" range="-60 25"/>
            <inertial mass="1.25" pos="0.1 0 0.03" diaginertia="0.0014 0.0041 0.0039"/>
            <geom name="heel_l" class="sole" size="0.03" pos="0.015 -0.005 0.015"/>
            <geom name="ball_l" class="sole" size="0.03" pos="0.185 0 0.015"/>
            <geom name="foot_l" class="shell" size="0.025" fromto="0.015 0 0.015 0.185 0 0.015"/>
            <geom class="visual" type="ellipsoid" size="0.125 0.046 0.024" pos="0.105 0 0.015"/>
            <geom class="visual" size="0.026" fromto="0.045 0 0.045 0.13 0 0.02"/>
            <site name="gastroc_l.2" pos="0.005 -0.0053 0.031"/>
            <site name="soleus_l.2" pos="0.005 -0.0053 0.031"/>
            <site name="tib_ant_l.3" pos="0.1166 -0.0305 0.0178"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>

  <contact>
    <pair class="ground" geom1="floor" geom2="heel_r"/>
    <pair class="ground" geom1="floor" geom2="ball_r"/>
    <pair class="ground" geom1="floor" geom2="heel_l"/>
    <pair class="ground" geom1="floor" geom2="ball_l"/>
  </contact>

  <tendon>
    <spatial name="hamstrings_r" class="hamstrings">
      <site site="hamstrings_r.1"/><site site="hamstrings_r.2"/><site site="hamstrings_r.3"/>
    </spatial>
    <spatial name="bifemsh_r" class="bifemsh">
      <site site="bifemsh_r.1"/><site site="bifemsh_r.2"/><site site="bifemsh_r.3"/>
    </spatial>
    <spatial name="glut_max_r" class="glut_max">
      <site site="glut_max_r.1"/><site site="glut_max_r.2"/><site site="glut_max_r.3"/><site site="glut_max_r.4"/>
    </spatial>
    <spatial name="iliopsoas_r" class="iliopsoas">
      <site site="iliopsoas_r.1"/><site site="iliopsoas_r.2"/><site site="iliopsoas_r.3"/><site site="iliopsoas_r.4"/>
    </spatial>
    <spatial name="rect_fem_r" class="rect_fem">
      <site site="rect_fem_r.1"/><site site="rect_fem_r.2"/><site site="rect_fem_r.3"/>
    </spatial>
    <spatial name="vasti_r" class="vasti">
      <site site="vasti_r.1"/><site site="vasti_r.2"/><site site="vasti_r.3"/>
    </spatial>
    <spatial name="gastroc_r" class="gastroc">
      <site site="gastroc_r.1"/><site site="gastroc_r.2"/>
    </spatial>
    <spatial name="soleus_r" class="soleus">
      <site site="soleus_r.1"/><site site="soleus_r.2"/>
    </spatial>
    <spatial name="tib_ant_r" class="tib_ant">
      <site site="tib_ant_r.1"/><site site="tib_ant_r.2"/><site site="tib_ant_r.3"/>
    </spatial>
    <spatial name="hamstrings_l" class="hamstrings">
      <site site="hamstrings_l.1"/><site site="hamstrings_l.2"/><site site="hamstrings_l.3"/>
    </spatial>
    <spatial name="bifemsh_l" class="bifemsh">
      <site site="bifemsh_l.1"/><site site="bifemsh_l.2"/><site site="bifemsh_l.3"/>
    </spatial>
    <spatial name="glut_max_l" class="glut_max">
      <site site="glut_max_l.1"/><site site="glut_max_l.2"/><site site="glut_max_l.3"/><site site="glut_max_l.4"/>
    </spatial>
    <spatial name="iliopsoas_l" class="iliopsoas">
      <site site="iliopsoas_l.1"/><site site="iliopsoas_l.2"/><site site="iliopsoas_l.3"/><site site="iliopsoas_l.4"/>
    </spatial>
    <spatial name="rect_fem_l" class="rect_fem">
      <site site="rect_fem_l.1"/><site site="rect_fem_l.2"/><site site="rect_fem_l.3"/>
    </spatial>
    <spatial name="vasti_l" class="vasti">
      <site site="vasti_l.1"/><site site="vasti_l.2"/><site site="vasti_l.3"/>
    </spatial>
    <spatial name="gastroc_l" class="gastroc">
      <site site="gastroc_l.1"/><site site="gastroc_l.2"/>
    </spatial>
    <spatial name="soleus_l" class="soleus">
      <site site="soleus_l.1"/><site site="soleus_l.2"/>
    </spatial>
    <spatial name="tib_ant_l" class="tib_ant">
      <site site="tib_ant_l.1"/><site site="tib_ant_l.2"/><site site="tib_ant_l.3"/>
    </spatial>
  </tendon>

  <actuator>
    <motor name="hamstrings_r" tendon="hamstrings_r"/>
    <motor name="bifemsh_r" tendon="bifemsh_r"/>
    <motor name="glut_max_r" tendon="glut_max_r"/>
    <motor name="iliopsoas_r" tendon="iliopsoas_r"/>
    <motor name="rect_fem_r" tendon="rect_fem_r"/>
    <motor name="vasti_r" tendon="vasti_r"/>
    <motor name="gastroc_r" tendon="gastroc_r"/>
    <motor name="soleus_r" tendon="soleus_r"/>
    <motor name="tib_ant_r" tendon="tib_ant_r"/>
    <motor name="hamstrings_l" tendon="hamstrings_l"/>
    <motor name="bifemsh_l" tendon="bifemsh_l"/>
    <motor name="glut_max_l" tendon="glut_max_l"/>
    <motor name="iliopsoas_l" tendon="iliopsoas_l"/>
    <motor name="rect_fem_l" tendon="rect_fem_l"/>
    <motor name="vasti_l" tendon="vasti_l"/>
    <motor name="gastroc_l" tendon="gastroc_l"/>
    <motor name="soleus_l" tendon="soleus_l"/>
    <motor name="tib_ant_l" tendon="tib_ant_l"/>
  </actuator>

  <sensor>
    <contact name="ground_r" body1="calcn_r" data="force pos" reduce="netforce"/>
    <contact name="ground_l" body1="calcn_l" data="force pos" reduce="netforce"/>
  </sensor>

  <keyframe>
    <key name="home" qpos="0 0.945 0 0.05 -0.1 0.05 0.05 -0.1 0.05"/>
  </keyframe>
</mujoco>
